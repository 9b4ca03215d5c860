//! Models with parameters, loops, quantifiers and either rules or a family of processes. Most are symmetric.

use super::Dice;

pub fn sized_model(seed: u64) -> String {
    let dice = Dice::new(seed);
    let size = dice.pick(&[1, 2, 2, 3, 3, 3]);
    let model = Sized {
        has_rules: !seed.is_multiple_of(4),
        has_flags: dice.percent(40),
        has_counter: dice.percent(30),
        has_links: size < 3 && dice.percent(50),
        has_input: dice.percent(25),
        is_ordered: dice.percent(20),
        dice,
    };
    let body = if model.has_rules { model.with_rules() } else { model.with_processes() };
    let properties: String = (0..4).map(|number| model.property(number) + "\n").collect();
    format!("PARAM N := {size};\nPARAM LAST := N + 1 - 1;\n{body}{properties}")
}

struct Sized {
    dice: Dice,
    has_rules: bool,
    has_flags: bool,
    has_counter: bool,
    has_links: bool,
    has_input: bool,
    /// Whether it may compute with the members' numbers.
    is_ordered: bool,
}

fn only(is_there: bool, text: &str) -> &str {
    if is_there { text } else { "" }
}

impl Sized {
    fn state(&self, member: &str) -> String {
        if self.has_rules { format!("s[{member}]") } else { format!("p[{member}].s") }
    }

    fn phase(&self) -> &'static str {
        self.dice.pick(&["idle", "idle", "busy", "busy", "done"])
    }

    /// `members` are the loop variables in scope.
    fn condition(&self, members: &[&str], depth: usize) -> String {
        let dice = &self.dice;
        let fresh = ["u", "v", "w"][depth];
        let inner = || self.condition(&[members, &[fresh]].concat(), depth - 1);
        match dice.below(if depth == 0 { 1 } else { 9 }) {
            4 => format!("{}({fresh} in 1..N : {})", dice.pick(&["forall", "exists"]), inner()),
            5 => format!("(count({fresh} in 1..LAST : {}) {} {})", inner(), dice.comparison(), dice.pick(&["1", "N"])),
            6 | 7 => {
                let [left, right] = [(); 2].map(|()| self.condition(members, depth - 1));
                format!("({left} {} {right})", dice.connective())
            }
            8 => format!("!({})", self.condition(members, depth - 1)),
            _ => self.atom(members),
        }
    }

    fn atom(&self, members: &[&str]) -> String {
        let (dice, phase) = (&self.dice, self.phase());
        if members.is_empty() || dice.percent(15) {
            return match dice.below(4) {
                0 if self.has_counter => format!("k {} 1", dice.comparison()),
                0 | 1 => format!("(t != 0 {} {} = {phase})", dice.pick(&["&", "->"]), self.state("t")),
                2 if self.has_flags && self.has_rules => "(t = 0 | c[t].on)".to_owned(),
                _ => "t = 0".to_owned(),
            };
        }
        let (own, other) = (dice.pick(members), dice.pick(members));
        match dice.below(10) {
            0 => format!("t = {own}"),
            1 => format!("({own} != {other} -> {} != {phase})", self.state(other)),
            2 | 3 if self.has_flags && self.has_rules => format!("c[{own}].on"),
            2 | 3 if self.has_flags => format!("flag[{own}]"),
            4 | 5 if self.has_links && self.has_rules => format!("link[{own}][{other}]"),
            6 if self.is_ordered => format!("({own} > 1 -> {} = {phase})", self.state(&format!("{own} - 1"))),
            7 if self.is_ordered => format!("{} = {phase}", self.state(&format!("{own} mod N + 1"))),
            8 => format!("case {own} = {other} : t != {own}; TRUE : {} = {phase}; esac", self.state(own)),
            _ => format!("{} {} {phase}", self.state(own), dice.pick(&["=", "=", "!="])),
        }
    }

    fn with_rules(&self) -> String {
        let dice = &self.dice;
        let constraint = match dice.below(14) {
            0 => format!("TRANS {} | next(t) = t\n", self.condition(&[], 1)),
            1 => "INVAR count(i in 1..N : s[i] = done) <= 1\n".to_owned(),
            2 => "VAR moved : boolean;\nASSIGN init(moved) := FALSE; next(moved) := next(t) != t;\n".to_owned(),
            3 => "VAR calm : boolean;\nASSIGN calm := forall(i in 1..N : s[i] = idle);\n".to_owned(),
            4 => format!("for i in 1..N {{ FAIRNESS {} }}\n", self.condition(&["i"], 0)),
            _ => String::new(),
        };
        [
            "MODULE cell\nVAR on : boolean;\nASSIGN init(on) := FALSE;\n",
            "MODULE main\nVAR\n  s : array 1..N of {idle, busy, done};\n  t : 0..N;\n",
            only(self.has_flags, "  for i in 1..N { c[i] : cell; }\n"),
            only(self.has_counter, "VAR k : 0..2;\nINIT k = 0\n"),
            only(self.has_links, "VAR link : array 1..N of array 1..N of boolean;\n"),
            only(self.has_links, "ASSIGN for i in 1..N, j in 1..N { init(link[i][j]) := FALSE; }\n"),
            only(self.has_input, "IVAR go : boolean;\n"),
            dice.pick(&["INIT t = 0\n", "INIT t = 0\n", "INIT t = 0\n", "INIT t = N\n", ""]),
            "INIT forall(i in 1..N : s[i] = idle)\n",
            &constraint,
            &(0..2 + dice.below(3)).map(|number| self.rule(number)).collect::<String>(),
        ]
        .concat()
    }

    fn rule(&self, number: usize) -> String {
        let dice = &self.dice;
        let (header, members, value): (_, &[&str], _) = match dice.below(9) {
            0 => ("", &[], None),
            1 | 2 => ("(a in 1..N, b in 1..N)", &["a", "b"], None),
            3 => ("(x in {busy, done}, a in 1..N)", &["a"], Some("x")),
            4 if self.is_ordered => ("(a in 1..N, b in a + 1..N)", &["a", "b"], None),
            5 => ("(a in 1..N, x in {TRUE, FALSE})", &["a"], Some("x ? busy : idle")),
            _ => ("(a in 1..N)", &["a"], None),
        };
        let mut guards = Vec::from_iter(dice.percent(80).then(|| self.condition(members, 1)));
        guards.extend((self.has_input && dice.percent(30)).then(|| "go".to_owned()));
        let mut updates = Vec::from_iter(value.map(|value| format!("s[a] := {value};")));
        updates.extend((0..1 + dice.below(2)).map(|_| self.update(members, &mut guards)));
        let guard = if guards.is_empty() { String::new() } else { format!(" WHEN {}", guards.join(" & ")) };
        format!("{}RULE r{number}{header}{guard} DO\n  {}\n", only(dice.percent(25), "FAIR "), updates.join(" "))
    }

    /// Adds to `guards` what keeps it in range.
    fn update(&self, members: &[&str], guards: &mut Vec<String>) -> String {
        let (dice, phase) = (&self.dice, self.phase());
        let mut member = || {
            if members.is_empty() || dice.percent(15) {
                guards.push("t != 0".to_owned());
                return "t";
            }
            dice.pick(members)
        };
        match dice.below(14) {
            0 => format!("t := {};", dice.pick(&["0", "0..N", "1..N"])),
            1 | 2 => format!("t := {};", member()),
            3 | 4 if self.has_flags => format!("c[{}].on := {};", member(), self.condition(members, 0)),
            5 if self.has_links => format!("link[{}] := link[{}];", member(), member()),
            6 | 7 if self.has_links => {
                format!("link[{}][{}] := {};", member(), member(), dice.pick(&["TRUE", "t = 0"]))
            }
            8 if self.has_counter => {
                guards.push("k < 2".to_owned());
                "k := k + 1;".to_owned()
            }
            9 => {
                let condition = self.condition(&[members, &["q"]].concat(), 0);
                format!("for q in 1..N {{ s[q] := {condition} ? {phase} : s[q]; }}")
            }
            10 => format!("s[{}] := s[{}];", member(), member()),
            11 => format!("s[{}] := {{idle, done}};", member()),
            _ => format!("s[{}] := {};", member(), dice.pick(&["idle", "busy", "busy", "done"])),
        }
    }

    fn with_processes(&self) -> String {
        let dice = &self.dice;
        let guard = || self.condition(&["id"], 1);
        let flags = format!(
            "  for q in 1..N {{ next(flag[q]) := {} ? !flag[q] : flag[q]; }}\n",
            self.condition(&["id", "q"], 0)
        );
        [
            "MODULE worker(id, t, p, flag, k)\nVAR s : {idle, busy, done};\nASSIGN\n  init(s) := idle;\n",
            &format!("  next(s) := case s = idle & {} : busy; s = busy & {} : {{idle, done}}; ", guard(), guard()),
            &format!("s = done : {}; TRUE : s; esac;\n", self.phase()),
            &format!("  next(t) := case {} : {}; TRUE : t; esac;\n", guard(), dice.pick(&["id", "0..N"])),
            only(self.has_flags, &flags),
            only(self.has_counter, "  next(k) := s = busy & k < 2 ? k + 1 : k;\n"),
            only(dice.percent(60), "FAIRNESS running\n"),
            "MODULE main\nVAR\n  t : 0..N;\n  flag : array 1..N of boolean;\n  k : 0..2;\n",
            "  for i in 1..N { p[i] : process worker(i, t, p, flag, k); }\n",
            "ASSIGN\n  init(t) := 0; init(k) := 0; next(k) := k;\n",
            "  for i in 1..N { init(flag[i]) := FALSE; next(flag[i]) := flag[i]; }\n",
        ]
        .concat()
    }

    fn property(&self, number: usize) -> String {
        let dice = &self.dice;
        let (one, two) = (|| self.condition(&["i"], 1), || self.condition(&["i", "j"], 0));
        let ctl = || dice.pick(&["AF", "AF", "EF", "EG", "AX", "EBF 0..N"]);
        let ltl = || dice.pick(&["F", "F", "G F", "F G", "X", "F [0, N]"]);
        match dice.below(12) {
            0 => format!("INVARSPEC {}", self.condition(&[], 2)),
            1 => format!("INVARSPEC forall(i in 1..N : forall(j in 1..N : {} | {}))", two(), two()),
            2 | 3 => format!("SPEC forall(i in 1..N : AG ({} -> {} ({})))", one(), ctl(), one()),
            4 => format!("SPEC AG forall(i in 1..N, j in 1..N : i != j -> ({} -> {} ({})))", two(), ctl(), two()),
            5 => format!("SPEC exists(i in 1..N : {} ({}))", ctl(), one()),
            6 | 7 => format!("LTLSPEC forall(i in 1..N : G ({} -> {} ({})))", one(), ltl(), one()),
            8 => format!("LTLSPEC G forall(i in 1..N, j in 1..N : {} -> F ({}))", two(), two()),
            9 => format!("{} forall(i in 1..N : {})", dice.pick(&["SPEC AG", "LTLSPEC G", "SPEC"]), one()),
            10 => format!("for j in 1..N {{ SPEC NAME each{number} := forall(i in 1..N : {} ({})) }}", ctl(), two()),
            _ => format!("SPEC forall(i in 1..N : i > 1 -> AG EF {} = idle)", self.state("i - 1")),
        }
    }
}
