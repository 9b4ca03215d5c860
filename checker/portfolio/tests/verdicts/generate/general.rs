//! Small models with no planned symmetry, in every style of writing steps.

use super::formula::Formulas;
use super::{Dice, set, words};

#[derive(Clone)]
struct Type {
    declared: &'static str,
    /// The values in use, which keeps the states of wide types few.
    values: Vec<String>,
    /// Another value of the type, computed from `$`.
    successor: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    State,
    Frozen,
    /// Given by `x := e`.
    Derived,
    Input,
}

struct Variable {
    name: String,
    kind: Type,
    role: Role,
}

struct Generator {
    dice: Dice,
    variables: Vec<Variable>,
    /// Whether a step writes so many bits that it gets split.
    is_wide: bool,
}

fn random_type(dice: &Dice, is_wide: bool) -> Type {
    let (declared, values, successor) = dice.pick(if is_wide {
        &[("0..20", "0 7 20", "20 - $"), ("-9..9", "-9 0 4", "-$"), ("unsigned word[4]", "0ud4_0 0ud4_9", "!$")][..]
    } else {
        &[
            ("boolean", "FALSE TRUE", "!$"),
            ("boolean", "FALSE TRUE", "!$"),
            ("0..2", "0 1 2", "($ + 1) mod 3"),
            ("-1..3", "-1 0 2 3", "min($ + 1, 3)"),
            ("{red, green, blue}", "red green blue", "($ = red ? green : blue)"),
            ("{none, 1, 4}", "none 1 4", "($ in {none, 4} ? 1 : none)"),
            ("unsigned word[2]", "0ud2_0 0ud2_1 0ud2_3", "$ + 0ud2_1"),
        ]
    });
    Type { declared, values: words(values), successor }
}

pub fn general_model(seed: u64) -> String {
    let dice = Dice::new(seed);
    let is_wide = dice.percent(30);
    let (states, inputs) = (if is_wide { 5 } else { 1 + dice.below(4) }, dice.below(5) / 2);
    let variable = |at| {
        let role = match dice.below(10) {
            _ if at >= states => Role::Input,
            0 if at > 0 => Role::Frozen,
            1 if at > 0 => Role::Derived,
            _ => Role::State,
        };
        Variable { name: format!("v{at}"), kind: random_type(&dice, is_wide && (1..states).contains(&at)), role }
    };
    let variables = (0..states + inputs).map(variable).collect();
    Generator { dice, variables, is_wide }.model()
}

impl Generator {
    fn with_role(&self, role: Role) -> impl Iterator<Item = (usize, &Variable)> {
        self.variables.iter().enumerate().filter(move |entry| entry.1.role == role)
    }

    fn state_count(&self) -> usize {
        self.variables.len() - self.with_role(Role::Input).count()
    }

    /// A variable of the type of `like` among the first `visible`, or a constant.
    fn operand(&self, like: &Variable, visible: usize) -> String {
        let peers = self.variables[..visible].iter().filter(|peer| peer.kind.declared == like.kind.declared);
        let peers: Vec<_> = peers.map(|peer| format!("@{}", peer.name)).collect();
        self.dice.pick(if peers.is_empty() || self.dice.percent(50) { &like.kind.values } else { &peers })
    }

    /// Reads only the first `visible` variables. `@` stands for the way to `main`.
    fn condition(&self, visible: usize) -> String {
        if visible == 0 {
            return "TRUE".to_owned();
        }
        if self.dice.percent(25) {
            return format!("({} {} {})", self.condition(visible), self.dice.connective(), self.condition(visible));
        }
        let variable = &self.variables[self.dice.below(visible)];
        let is_ordered = variable.kind.declared.contains(['.', '[']);
        let relation = if is_ordered { self.dice.comparison() } else { self.dice.pick(&["=", "!="]) };
        let other = Some(self.operand(variable, visible)).filter(|other| other[1..] != variable.name);
        format!("(@{} {relation} {})", variable.name, other.unwrap_or_else(|| self.dice.pick(&variable.kind.values)))
    }

    fn value(&self, like: &Variable, visible: usize) -> String {
        format!(
            "({})",
            match self.dice.below(3) {
                0 => like.kind.successor.replace('$', &format!("({})", self.operand(like, visible))),
                _ => self.operand(like, visible),
            }
        )
    }

    fn choice(&self, like: &Variable, visible: usize) -> String {
        match self.dice.percent(25) && !like.kind.declared.contains("word") {
            true => set(&[self.value(like, visible), self.value(like, visible)]),
            false => self.value(like, visible),
        }
    }

    /// In a wide model, the first variable steers.
    fn guard(&self) -> String {
        let (condition, control) =
            (self.condition(self.variables.len()), self.dice.pick(&self.variables[0].kind.values));
        match (self.is_wide, self.dice.percent(50)) {
            (true, true) => format!("@v0 = {control}"),
            (true, false) => format!("@v0 = {control} & {condition}"),
            _ => condition,
        }
    }

    fn assignment(&self, at: usize, variable: &Variable) -> String {
        let (all, name) = (self.variables.len(), &variable.name);
        let branch = |_| {
            let guard = if self.dice.percent(10) { format!("next({})", self.condition(at)) } else { self.guard() };
            format!("{guard} : {}; ", self.choice(variable, all))
        };
        let branches: String =
            (0..if self.is_wide && at > 0 { 1 } else { 1 + self.dice.below(3) }).map(branch).collect();
        let default = match self.dice.below(3) {
            _ if self.is_wide && at > 0 => format!("@{name}"),
            0 => format!("@{name}"),
            _ => variable.kind.successor.replace('$', &format!("@{name}")),
        };
        format!("ASSIGN next(@{name}) := case {branches}TRUE : {default}; esac;\n")
    }

    /// A guard, with an update or a frame for each variable.
    fn command(&self) -> String {
        let update = |(_, variable): (usize, &Variable)| match self.dice.percent(35) {
            true => format!(" & next(@{}) in {}", variable.name, self.choice(variable, self.variables.len()))
                .replace(" in ", if variable.kind.declared.contains("word") { " = " } else { " in " }),
            false => format!(" & next(@{0}) = @{0}", variable.name),
        };
        format!("({}{})", self.guard(), self.with_role(Role::State).map(update).collect::<String>())
    }

    fn assignments(&self, chance: usize) -> String {
        let chosen = self.with_role(Role::State).filter(|_| self.dice.percent(chance));
        chosen.map(|(at, variable)| self.assignment(at, variable)).collect()
    }

    fn model(&self) -> String {
        let (dice, states) = (&self.dice, self.state_count());
        let (mut main, mut modules) = ("MODULE main\n".to_owned(), String::new());
        for (at, variable @ Variable { name, kind, role }) in self.variables.iter().enumerate() {
            let section = match role {
                Role::Frozen => "FROZENVAR",
                Role::Input => "IVAR",
                _ => "VAR",
            };
            main += &format!("{section} {name} : {};\n", kind.declared);
            match role {
                Role::Derived => {
                    main += &format!(
                        "ASSIGN {name} := {} ? {} : {};\n",
                        self.condition(at),
                        self.choice(variable, at),
                        self.value(variable, at)
                    )
                }
                Role::Input => {}
                _ if self.is_wide || dice.percent(80) => {
                    main += &format!("ASSIGN init({name}) := {};\n", self.choice(variable, at))
                }
                _ => {}
            }
        }
        let processes = dice.pick(&[0, 0, 0, 1, 2, 3]);
        for process in 0..processes {
            main += &format!("VAR p{process} : process part{process}(self);\n");
            modules += &format!("MODULE part{process}(m)\n{}", self.assignments(if self.is_wide { 95 } else { 60 }));
            if dice.percent(50) {
                modules += "FAIRNESS running\n";
            }
            if dice.percent(15) {
                modules += &format!("TRANS running -> {}\n", self.guard());
            }
        }
        main += &match (processes, dice.percent(40)) {
            (0, true) => {
                format!("TRANS {}\n", (0..2 + dice.below(5)).map(|_| self.command()).collect::<Vec<_>>().join("\n  | "))
            }
            (0, false) => self.assignments(if self.is_wide { 100 } else { 85 }),
            _ => self.assignments(20),
        };
        let state = || self.condition(states);
        let input = || match dice.below(2 * processes + 1) {
            process if process < processes => format!("p{process}.running"),
            _ => self.condition(self.variables.len()),
        };
        let constraints = [
            format!("INIT {} | {}\n", state(), state()),
            format!("INVAR {} | {}\n", state(), state()),
            format!("TRANS {} | next({})\n", input(), state()),
        ];
        main.extend(constraints.into_iter().filter(|_| dice.percent(20)));
        let formulas = Formulas { dice, state: &state, input: &input, size: 4 };
        main.extend((0..dice.pick(&[0, 0, 1, 1, 2])).map(|_| formulas.fairness()));
        main.extend((0..1 + dice.below(6)).map(|_| formulas.property()));
        modules.replace('@', "m.") + &main.replace('@', "")
    }
}
