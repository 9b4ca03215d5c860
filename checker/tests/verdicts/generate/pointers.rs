//! Three members that point at each other, so that no sort finds unique representatives.

use fastrand::Rng;

const GUARDS: [&str; 7] = ["peer = 0", "peer = me", "peer != me", "m.busy", "!m.busy", "pointed_at", "further = me"];
const TARGETS: [&str; 6] = ["0", "me", "{1, 2, 3}", "{0, 1, 2, 3}", "peer", "further"];
const CLAIMS: [&str; 5] = [
    "busy",
    "count(p1.peer = 0, p2.peer = 0, p3.peer = 0) > 0",
    "count(p1.pointed_at, p2.pointed_at, p3.pointed_at) < 3",
    "count(p1.further = 1, p2.further = 2, p3.further = 3) != 2",
    "!(p1.peer = 1 | p2.peer = 2 | p3.peer = 3)",
];

pub fn pointer_model(seed: u64) -> String {
    let mut dice = Rng::with_seed(seed);
    let mut pick = |choices: &[&'static str]| choices[dice.usize(..choices.len())];
    let arms: String = (0..2).map(|_| format!("{} : {}; ", pick(&GUARDS), pick(&TARGETS))).collect();
    let (otherwise, busy) = (pick(&TARGETS[2..4]), pick(&GUARDS));
    let fairness = pick(&["", "", "FAIRNESS running", "FAIRNESS peer != me"]);
    let [a, b, c, d] = [(); 4].map(|()| pick(&CLAIMS));
    let temporal = match pick(&["EF", "AF", "F"]) {
        "F" => format!("LTLSPEC G (({c}) -> F ({d}))"),
        eventually => format!("SPEC AG (({c}) -> {eventually} ({d}))"),
    };
    format!(
        "MODULE member(me, m)
VAR peer : 0..3;
DEFINE further := case peer = 1 : m.p1.peer; peer = 2 : m.p2.peer; peer = 3 : m.p3.peer; TRUE : 0; esac;
DEFINE pointed_at := m.p1.peer = me | m.p2.peer = me | m.p3.peer = me;
ASSIGN init(peer) := 0; next(peer) := case {arms}TRUE : {otherwise}; esac; next(m.busy) := {busy};
{fairness}
MODULE main
VAR busy : boolean; p1 : process member(1, self); p2 : process member(2, self); p3 : process member(3, self);
ASSIGN init(busy) := FALSE;
INVARSPEC ({a}) | ({b})
{temporal}
"
    )
}
