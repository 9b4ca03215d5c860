fn main() {
    // cudd2-sys builds CUDD's `epd` library but does not link it.
    if let Ok(cudd) = std::env::var("DEP_CUDD_DIR") {
        println!("cargo::rustc-link-search={cudd}/epd");
        println!("cargo::rustc-link-lib=epd");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
