//! Protocols with fairness for each member and each pair, on a ring or with full symmetry, and with data values. Their
//! temporal properties name members.

use super::Dice;
use super::formula::Formulas;

struct Generator {
    dice: Dice,
    members: usize,
    is_ring: bool,
    has_owner: bool,
    has_pairs: bool,
    has_data: bool,
}

pub fn fair_model(seed: u64) -> String {
    let dice = Dice::new(seed);
    let (members, is_ring, extra) = (dice.pick(&[2, 3, 3, 3, 4]), dice.percent(25), dice.below(6));
    let (has_owner, has_pairs, has_data) = (dice.percent(50), extra < 2 && members < 4, extra == 2);
    Generator { dice, members, is_ring, has_owner, has_pairs, has_data }.model()
}

impl Generator {
    fn phase(&self) -> &'static str {
        self.dice.pick(&["rest", "wait", "work"])
    }

    fn member(&self) -> String {
        (1 + self.dice.below(self.members)).to_string()
    }

    /// A condition on the member `i`.
    fn about(&self, i: &str) -> String {
        let (equals, phase, n) = (self.dice.pick(&["=", "=", "!="]), self.phase(), self.members);
        match self.dice.below(7) {
            0 | 1 if self.is_ring => format!("pc[{i} mod {n} + 1] {equals} {phase}"),
            2 if self.has_owner => format!("owner {equals} {}", self.dice.pick(&["0", i])),
            3 if self.has_pairs => format!("{}exists(k in 1..{n} : asks[k][{i}])", self.dice.pick(&["", "!"])),
            3 if self.has_data => format!("value[{i}] {equals} {}", self.dice.pick(&["0", "memory"])),
            4 => format!("count(k in 1..{n} : pc[k] = {phase}) <= {}", self.dice.below(n)),
            _ => format!("pc[{i}] {equals} {phase}"),
        }
    }

    fn guard(&self, i: &str) -> String {
        if self.dice.percent(45) { "TRUE".to_owned() } else { self.about(i) }
    }

    fn effect(&self) -> String {
        match self.dice.below(4) {
            0 | 1 if self.has_owner => format!("owner := {};", self.dice.pick(&["0", "i"])),
            2 if self.has_data => self.dice.pick(&["value[i] := memory;", "value[i] := 0;"]).to_owned(),
            _ => String::new(),
        }
    }

    fn rule(&self, rest: &str) -> String {
        format!("{}RULE {rest}\n", self.dice.pick(&["", "FAIR ", "FAIR "]))
    }

    fn rules(&self) -> String {
        let (n, mut text) = (self.members, String::new());
        let back = self.dice.percent(30).then_some(("wait", "rest"));
        for (from, to) in [("rest", "wait"), ("wait", "work"), ("work", "rest")].into_iter().chain(back) {
            let (guard, effect) = (self.guard("i"), self.effect());
            text += &self
                .rule(&format!("{from}_{to}(i in 1..{n}) WHEN pc[i] = {from} & {guard} DO pc[i] := {to}; {effect}"));
        }
        let pair = format!("(i in 1..{n}, j in 1..{n}) WHEN i != j");
        if self.has_pairs {
            let (alone, effect) = (format!("forall(k in 1..{n} : !asks[i][k])"), self.effect());
            text += &self.rule(&format!("ask{pair} & pc[i] = wait & {alone} DO asks[i][j] := TRUE;"));
            text += &self
                .rule(&format!("answer{pair} & asks[j][i] & {} DO asks[j][i] := FALSE; {effect}", self.guard("i")));
        } else if self.dice.percent(40) {
            let (own, other, next) = (self.phase(), self.phase(), self.phase());
            text += &self.rule(&format!("push{pair} & pc[i] = {own} & pc[j] = {other} DO pc[j] := {next};"));
        }
        if self.has_data {
            text +=
                &self.rule(&format!("store(i in 1..{n}, v in 1..2) WHEN pc[i] = work DO memory := v; value[i] := 0;"));
        }
        text + if self.dice.percent(50) { "RULE stay DO\n" } else { "" }
    }

    /// A condition for each member, for each pair, or for one member.
    fn fairness(&self) -> String {
        let (n, is_strong) = (self.members, self.dice.percent(60));
        let line = |i: usize, j: usize| {
            let (i, j) = ((i + 1).to_string(), (j + 1).to_string());
            let (request, response) = (self.about(&i), self.about(&j));
            if is_strong {
                format!("COMPASSION ({request}, {response})\n")
            } else {
                format!("FAIRNESS {request} | {response}\n")
            }
        };
        match self.dice.below(6) {
            0 => line(0, 0),
            1 => self.dice.alike(n, |i| line(i, (i + 1) % n)).concat(),
            2 => self.dice.alike(n * (n - 1), |pair| line(pair % n, (pair % n + 1 + pair / n) % n)).concat(),
            _ => self.dice.alike(n, |i| line(i, i)).concat(),
        }
    }

    fn property(&self) -> String {
        let (n, state) = (self.members, &|| format!("({})", self.about(&self.member())));
        let (i, j) = (self.member(), self.member());
        match self.dice.below(10) {
            0 => format!("LTLSPEC forall(i in 1..{n} : G (pc[i] = wait -> F pc[i] = work))\n"),
            1 => format!("LTLSPEC G ({} -> F {})\n", self.about(&i), self.about(&j)),
            2 => format!(
                "LTLSPEC {} {} | {} {}\n",
                self.dice.pick(&["G F", "F G"]),
                state(),
                self.dice.pick(&["G F", "F G"]),
                state()
            ),
            3 => format!("LTLSPEC exists(i in 1..{n} : {} {})\n", self.dice.pick(&["G F", "F G"]), self.about("i")),
            4 => format!("SPEC AG ({} -> AF {})\n", self.about(&i), self.about(&j)),
            5 => format!("SPEC EF EG ({} & {})\n", state(), state()),
            6 if self.has_data => format!("LTLSPEC G (memory = 1 -> F value[{i}] != 2)\n"),
            _ => Formulas { dice: &self.dice, state, input: state, size: 4 }.property(),
        }
    }

    fn model(&self) -> String {
        let n = self.members;
        let mut text = format!("MODULE main\nVAR pc : array 1..{n} of {{rest, wait, work}};\n");
        text += &match self.dice.below(6) {
            0 => format!("INIT forall(i in 1..{n} : pc[i] = (i = 1 ? wait : rest))\n"),
            1 => format!("INIT forall(i in 1..{n} : pc[i] != work)\n"),
            _ => format!("INIT forall(i in 1..{n} : pc[i] = rest)\n"),
        };
        if self.has_owner {
            text += &format!("VAR owner : 0..{n}; INIT owner {}\n", self.dice.pick(&["= 0", "= 0", "= 2", "!= 0"]));
        }
        if self.has_pairs {
            text += &format!("VAR asks : array 1..{n} of array 1..{n} of boolean;\n");
            text += &format!("INIT forall(i in 1..{n}, j in 1..{n} : !asks[i][j])\n");
        }
        if self.has_data {
            text += &format!("VAR memory : 0..2; value : array 1..{n} of 0..2;\n");
            text += &format!(
                "INIT memory {} & forall(i in 1..{n} : value[i] = 0)\n",
                self.dice.pick(&["= 0", "= 1", "!= 0"])
            );
        }
        text += &self.rules();
        text.extend((0..self.dice.below(3)).map(|_| self.fairness()));
        text.extend((0..4).map(|_| self.property()));
        text
    }
}
