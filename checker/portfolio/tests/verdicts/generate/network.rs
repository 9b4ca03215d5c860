//! Nodes with relations and pointers between them, and rules whose inputs name several nodes and a key.

use super::Dice;

/// A guard, and for some variables the indices that it writes and their new value.
struct Rule {
    guard: String,
    effects: Vec<(&'static str, Vec<&'static str>, String)>,
}

pub fn network_model(seed: u64) -> String {
    let dice = Dice::new(seed);
    let nodes = dice.pick(&[2, 3, 3, 3, 4, 4]);
    let tables = [("flag", vec![nodes]), ("link", vec![nodes, nodes]), ("has", vec![nodes, 2]), ("to", vec![nodes])];
    let tables: Vec<_> = tables.into_iter().filter(|table| table.0 == "flag" || dice.percent(45)).collect();
    let node = || dice.pick(&["a", "a", "b", "b", "c"]);
    let cell = || {
        let (name, shape) = dice.pick(&tables);
        (name, [node(), if name == "has" { "k" } else { node() }][..shape.len()].to_vec())
    };
    let test = || match cell() {
        _ if dice.percent(15) => format!("{} {} {}", node(), dice.pick(&["=", "!="]), dice.pick(&["b", "owner"])),
        ("to", indices) => format!("to[{}] {} {}", indices[0], dice.pick(&["=", "!="]), dice.pick(&["0", "a", "b"])),
        (name, indices) => format!("{}{name}[{}]", dice.pick(&["", "!", "!"]), indices.join("][")),
    };
    let effect = |_| match cell() {
        _ if dice.percent(15) => ("owner", Vec::new(), dice.pick(&["0", "a", "b"]).to_owned()),
        ("to", indices) => ("to", indices, dice.pick(&["0", "a", "b", "owner"]).to_owned()),
        (name, indices) => {
            (name, indices, dice.pick(&["TRUE".to_owned(), "TRUE".to_owned(), "FALSE".to_owned(), test()]))
        }
    };
    let rule = |number| Rule {
        guard: format!("act = {number} & {} & {}", test(), test()),
        effects: (0..1 + dice.below(3)).map(effect).collect(),
    };
    let rules: Vec<_> = (0..2 + dice.below(3)).map(rule).collect();

    let mut text = format!("MODULE main\nIVAR act : 0..{}; k : 1..2;", rules.len() - 1);
    text += &format!(" a : 1..{nodes}; b : 1..{nodes}; c : 1..{nodes};\n");
    for (name, shape) in tables.iter().chain(&[("owner", Vec::new())]) {
        text += &variable(&dice, name, shape, nodes, &rules);
    }
    text
}

/// Its declaration, its first values, its assignments and an invariant about it.
fn variable(dice: &Dice, name: &str, shape: &[usize], nodes: usize, rules: &[Rule]) -> String {
    let (kind, blank) =
        if matches!(name, "to" | "owner") { (format!("0..{nodes}"), "0") } else { ("boolean".to_owned(), "FALSE") };
    let arrays: String = shape.iter().map(|size| format!("array 1..{size} of ")).collect();
    let (mut text, mut used) = (format!("VAR {name} : {arrays}{kind};\nASSIGN\n"), Vec::new());
    for number in 0..shape.iter().product() {
        let place = &[number % nodes + 1, number / nodes + 1][..shape.len()];
        let cell = name.to_owned() + &place.iter().map(|index| format!("[{index}]")).collect::<String>();
        text += &format!("  next({cell}) := case");
        for Rule { guard, effects } in rules {
            for (_, indices, value) in effects.iter().filter(|effect| effect.0 == name) {
                let here: String = indices.iter().zip(place).map(|(input, at)| format!(" & {input} = {at}")).collect();
                text += &format!(" {guard}{here} : {value};");
            }
        }
        text += &format!(" TRUE : {cell}; esac;\n");
        used.push(format!("{cell} != {blank}"));
    }
    let (count, start) =
        (format!("count({})", used.join(", ")), dice.pick(&["= 0", "= 0", "= 0", "= 1", "<= 1", "<= 2"]));
    format!("{text}INIT {count} {start}\nINVARSPEC {count} <= {}\n", dice.below(used.len() + 1))
}
