//! Models whose components are not what the group suggests, and invariants on which a deadlock matters.

use super::Dice;
use super::formula::Formulas;

fn properties(dice: &Dice, state: &dyn Fn() -> String) -> String {
    let formulas = Formulas { dice, state, input: state, size: 3 };
    (0..4).map(|_| formulas.property()).collect()
}

/// `main` does the same work as one or two processes, and an input picks the variable that moves.
pub fn main_as_mover_model(seed: u64) -> String {
    let dice = Dice::new(seed);
    let (members, has_shared) = (dice.pick(&[2, 2, 3]), dice.percent(30));
    let counts = dice.pick(&["n# < 2 ? n# + 1 : n#", "(n# + 1) mod 3", "b# ? 2 : {n#, 1}"]);
    let sets = dice.pick(&["TRUE", "!b#", "n# > 0", "{TRUE, FALSE}"]);
    let shared = if has_shared { "  next(s) := pick = 2 ? b# : s;\n" } else { "" };
    let fairness = if dice.percent(40) { "FAIRNESS running\n" } else { "" };
    let work = format!(
        "ASSIGN\n  next(n#) := pick = 0 ? ({counts}) : n#;\n  next(b#) := pick = 1 ? ({sets}) : b#;\n{shared}{fairness}"
    );
    let mut text = format!("MODULE m(n, b, s, pick)\n{}", work.replace('#', ""));
    text += &format!(
        "MODULE main\nIVAR pick : 0..{};\nFROZENVAR unused : boolean;\nINIT !unused\n",
        1 + u8::from(has_shared)
    );
    text += if has_shared { "VAR s : boolean;\nINIT !s\n" } else { "DEFINE s := FALSE;\n" };
    let in_main = dice.below(members);
    for id in 0..members {
        text += &format!("VAR n{id} : 0..2; b{id} : boolean;\nINIT n{id} = 0 & !b{id}\n");
        text += &match id == in_main {
            true => work.replace('#', &id.to_string()),
            false => format!("VAR p{id} : process m(n{id}, b{id}, s, pick);\n"),
        };
    }
    let state = || match (dice.below(members), dice.below(3)) {
        (id, 0) => format!("b{id}"),
        (id, 1) => format!("(n{id} {} {})", dice.comparison(), dice.below(3)),
        _ => format!("(n0 + n{} {} {})", members - 1, dice.comparison(), dice.below(5)),
    };
    text + &properties(&dice, &state)
}

/// A ring with a switch for every second cell, so that the orbit of a rule on switches is shorter than the ring.
pub fn short_orbit_model(seed: u64) -> String {
    let dice = Dice::new(seed);
    let (cells, switches) = dice.pick(&[(4, 2), (4, 2), (4, 2), (6, 2), (6, 3)]);
    let fair = |chance| if dice.percent(chance) { "FAIR " } else { "" };
    let guard = dice.pick(&["TRUE", "TRUE", "!t[i]", "!t[(i + 1) mod C]", "h[i mod K]"]);
    let update = dice.pick(&["TRUE", "TRUE", "!t[i]"]);
    let flip = dice.pick(&["!h[j]", "!h[j]", "TRUE"]);
    let text = format!(
        "PARAM C := {cells};\nPARAM K := {switches};\nMODULE main
VAR t : array 0..C - 1 of boolean; h : array 0..K - 1 of boolean;
INIT forall(i in 0..C - 1 : !t[i]) & forall(j in 0..K - 1 : !h[j])
{}RULE set(i in 0..C - 1) WHEN {guard} DO t[i] := {update};
{}RULE flip(j in 0..K - 1) DO h[j] := {flip};
TRANS forall(i in 0..C - 1 : t[i] & !t[(i + 1) mod C] & h[i mod K] -> next(t[i]))\n",
        fair(80),
        fair(30)
    );
    let state = || match dice.below(4) {
        0 => format!("h[{}]", dice.below(switches)),
        1 => format!("{}(i in 0..C - 1 : t[i])", dice.pick(&["forall", "exists"])),
        _ => format!("t[{}]", dice.below(cells)),
    };
    format!("{text}{}SPEC AF t[{}]\n", properties(&dice, &state), dice.below(cells))
}

/// Each cell has rules of its own, some of which never fire, and the invariant pins some cells.
pub fn pinned_model(seed: u64) -> String {
    let dice = Dice::new(seed);
    let (cells, mut text) = (dice.pick(&[3, 4, 5]), "MODULE main\n".to_owned());
    let rules: Vec<_> = (0..1 + dice.below(2)).map(|at| (at * dice.below(3), dice.pick(&[1, 1, 2]))).collect();
    for cell in 0..cells {
        text += &format!("VAR c{cell} : 0..2;\nINIT c{cell} = {}\n", if dice.percent(10) { 2 } else { 0 });
        for (at, (from, to)) in rules.iter().enumerate() {
            text += &format!("RULE r{at}_{cell} WHEN c{cell} = {from} DO c{cell} := {to};\n");
        }
    }
    let named = || format!("c{} != {}", dice.below(cells), dice.pick(&[2, 2, 2, 1]));
    let rest = if dice.percent(60) { "RULE rest DO\n" } else { "" };
    format!("{text}{rest}INVARSPEC {}\n", if dice.percent(30) { format!("{} | {}", named(), named()) } else { named() })
}

/// A model that ends in deadlocks, twice. The invariants of the first are decorated with `next` and inputs. Those of the
/// second say the same, and have a `next` that no reading can drop if, and only if, they are about steps.
pub fn deadlocking_models(seed: u64) -> [String; 2] {
    let dice = Dice::new(seed);
    let start = format!(
        "MODULE main\nFROZENVAR f : boolean; g : array 0..1 of boolean;\nIVAR i : boolean; only : 1..1;
VAR n : 0..3; b : boolean; one : 2..2;\nDEFINE mixed := [b, i];
INIT n = 0 & !b & {}\nTRANS n < {} & next(n) = n + 1 & next(b) = (b xor i)\n",
        dice.pick(&["f", "!f", "TRUE"]),
        1 + dice.below(3)
    );
    let is_sized = dice.percent(50);
    let mut texts = [if is_sized { "PARAM N := 1;\n" } else { "" }.to_owned() + &start, start];
    // As written, in plain words, and whether it is about steps.
    let plain = [
        ("next(f)", "f", false),
        ("next(g[0])", "g[0]", false),
        ("next(one) = 1", "FALSE", false),
        ("next(1 + 1) = 3", "FALSE", false),
        ("only = 2", "FALSE", false),
        ("next(g[toint(b)]) & FALSE", "FALSE", !is_sized),
        ("i & !i", "FALSE", true),
        ("g[toint(i) * 0]", "g[0]", false),
        ("g[toint(i) mod 1]", "g[0]", true),
        ("mixed[n * 0]", "b", false),
        ("next(b) != next(b)", "FALSE", true),
    ];
    let sized = [
        ("N > 1 & next(b)", "FALSE", false),
        ("N > 1 ? i : b", "b", false),
        ("!(N = 1 | i)", "FALSE", false),
        ("exists(k in 1..N : k > 1 & next(n) = k)", "FALSE", false),
        ("case N = 2 : next(b); TRUE : f; esac", "f", false),
        ("N = 1 & i & !i", "FALSE", true),
    ];
    for _ in 0..4 {
        let (written, meant, is_about_steps) =
            dice.pick(if is_sized && dice.percent(60) { &sized[..] } else { &plain });
        let premise = format!("n = {}", dice.below(4));
        texts[0] += &format!("INVARSPEC {premise} -> ({written})\n");
        texts[1] +=
            &format!("INVARSPEC {premise} -> ({meant}{})\n", if is_about_steps { " | next(n) = 0" } else { "" });
    }
    texts
}
