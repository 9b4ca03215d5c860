//! Prints each verdict of a model as soon as it is found: `cargo run --example verdicts models/mutex.smv`.

use std::time::Duration;

use symsmv::{Event, Model, Options};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: verdicts FILE")?;
    let model = Model::from_bytes(&std::fs::read(path)?)?;
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(60));
    let report = symsmv::check(&model, &options, |event| {
        if let Event::Decided(property) = event {
            println!("{:?}: {}", property.verdict, property.text);
        }
    })?;
    println!("symmetry of order {}", report.symmetry.order);
    Ok(())
}
