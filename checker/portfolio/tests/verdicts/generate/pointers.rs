//! Three members that point into a group of two nodes, so that no sort finds unique representatives.

use fastrand::Rng;

const GUARDS: [&str; 5] = ["node = 0", "is_marked", "!is_marked", "is_shared", "!is_shared"];
const TARGETS: [&str; 5] = ["{1, 2}", "{0, 1, 2}", "0", "node", "(node = 1 ? 2 : (node = 2 ? 1 : 0))"];
const CLAIMS: [&str; 5] = [
    "marked[1] | marked[2]",
    "count(p1.node = 0, p2.node = 0, p3.node = 0) > 0",
    "count(p1.is_shared, p2.is_shared, p3.is_shared) < 3",
    "count(p1.is_marked, p2.is_marked, p3.is_marked) != 2",
    "marked[1] = marked[2]",
];

pub fn pointer_model(seed: u64) -> String {
    let mut dice = Rng::with_seed(seed);
    let mut pick = |choices: &[&'static str]| choices[dice.usize(..choices.len())];
    let arms: String = (0..2).map(|_| format!("{} : {}; ", pick(&GUARDS[..2]), pick(&TARGETS))).collect();
    let (otherwise, mark) = (pick(&TARGETS[..2]), pick(&GUARDS[2..]));
    let fairness = pick(&["", "", "FAIRNESS running", "FAIRNESS !is_marked"]);
    let [a, b, c, d] = [(); 4].map(|()| pick(&CLAIMS));
    let temporal = match pick(&["EF", "AF", "F"]) {
        "F" => format!("LTLSPEC G (({c}) -> F ({d}))"),
        eventually => format!("SPEC AG (({c}) -> {eventually} ({d}))"),
    };
    format!(
        "MODULE member(m)
VAR node : 0..2;
DEFINE is_marked := node = 1 & m.marked[1] | node = 2 & m.marked[2];
DEFINE is_shared := count(m.p1.node = node, m.p2.node = node, m.p3.node = node) > 1;
ASSIGN init(node) := 0; next(node) := case {arms}TRUE : {otherwise}; esac;
ASSIGN next(m.marked[1]) := node = 1 ? {mark} : m.marked[1]; next(m.marked[2]) := node = 2 ? {mark} : m.marked[2];
{fairness}
MODULE main
VAR marked : array 1..2 of boolean; p1 : process member(self); p2 : process member(self); p3 : process member(self);
INIT !marked[1] & !marked[2]
INVARSPEC ({a}) | ({b})
{temporal}
"
    )
}
