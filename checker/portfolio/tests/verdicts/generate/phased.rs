//! Processes that go through phases, and write their identity into shared variables in one phase to read it in another.
//! Most of those flags are dead most of the time, and some are read only by a fairness condition or a property.
//! With no such variable there are more phases, so that a slot has many values.

use super::Dice;
use super::formula::Formulas;

struct Phased {
    dice: Dice,
    processes: usize,
    phases: usize,
    variables: usize,
}

pub fn phased_model(seed: u64, has_identities: bool) -> String {
    let dice = Dice::new(seed);
    let shapes: &[_] = match has_identities {
        true => &[(2, 3, 1), (2, 4, 1), (2, 3, 2), (2, 4, 3), (3, 3, 1), (3, 4, 1)],
        false => &[(2, 4, 0), (2, 5, 0), (2, 6, 0), (3, 4, 0), (3, 5, 0)],
    };
    let (processes, phases, variables) = dice.pick(shapes);
    let phased = Phased { dice, processes, phases, variables };
    phased.module() + &phased.main()
}

impl Phased {
    fn phase(&self) -> usize {
        self.dice.below(self.phases)
    }

    /// A condition on the process with the counter `pc` and the identity `id`.
    fn about(&self, pc: &str, id: &str, reads_identity: bool) -> String {
        let (phase, relation) = (self.phase(), self.dice.pick(&["=", "!="]));
        match reads_identity && self.variables > 0 {
            true => format!("({pc} = {phase} & v{} {relation} {id})", self.dice.below(self.variables)),
            false => format!("({pc} {relation} {phase})"),
        }
    }

    fn shared(&self) -> String {
        (0..self.variables).map(|var| format!(", v{var}")).collect()
    }

    fn module(&self) -> String {
        let dice = &self.dice;
        let mut text =
            format!("MODULE user(id{})\nVAR pc : 0..{};\nASSIGN init(pc) := 0;\n", self.shared(), self.phases - 1);
        let mut moves = String::new();
        for var in 0..self.variables {
            text += &format!("next(v{var}) := pc = {} ? id : v{var};\n", dice.pick(&[0, self.phase()]));
            if dice.percent(25) {
                moves += &format!("{} : {}; ", self.about("pc", "id", true), dice.pick(&["pc", "0"]));
            }
        }
        // Where processes come to rest in one of the last phases, fairness decides which endings count.
        let (is_one_way, last) = (dice.percent(60), self.phases - 1 - dice.below(2));
        for phase in 0..self.phases {
            let next = (phase + 1) % self.phases;
            moves += &match dice.below(4) {
                _ if is_one_way && phase >= last => format!("pc = {phase} : pc; "),
                _ if is_one_way => format!("pc = {phase} : {{{next}, {}}}; ", next + dice.below(self.phases - next)),
                0 if phase > 0 && (self.variables > 0 || dice.percent(20)) => format!("pc = {phase} : pc; "),
                1 => format!("pc = {phase} : {{{next}, {}}}; ", self.phase()),
                _ => format!("pc = {phase} : {next}; "),
            };
        }
        text += &format!("next(pc) := case {moves}esac;\n");
        let ending = || if is_one_way { last + dice.below(self.phases - last) } else { self.phase() };
        let condition = || match self.variables {
            0 => format!("(pc = {} | pc = {})", ending(), ending()),
            count => format!(
                "(pc = {} & v{} {} id | pc = {})",
                ending(),
                dice.below(count),
                dice.pick(&["=", "!="]),
                ending()
            ),
        };
        text + &match dice.below(6) {
            0 => String::new(),
            1..4 if self.variables == 0 => String::new(),
            1 => "FAIRNESS running\n".to_owned(),
            2 => format!("FAIRNESS {}\n", condition()),
            _ => format!("FAIRNESS running & {}\n", condition()),
        }
    }

    /// That some process can get from one phase to another while the others are in given ones.
    fn about_one_step(&self) -> String {
        let exactly = |phases: &[usize]| {
            let crowd = |&phase: &usize| {
                let each: Vec<_> = (1..=self.processes).map(|id| format!("p{id}.pc = {phase}")).collect();
                format!("count({}) = {}", each.join(", "), phases.iter().filter(|&&other| other == phase).count())
            };
            phases.iter().map(crowd).collect::<Vec<_>>().join(" & ")
        };
        let mut phases: Vec<_> = (0..self.processes).map(|_| self.phase()).collect();
        phases.sort_unstable();
        let before = exactly(&phases);
        phases[0] = (phases[0] + 1 + self.dice.below(self.phases - 1)) % self.phases;
        format!("SPEC AG ({before} -> {} ({}))\n", self.dice.pick(&["EX", "EX", "EF"]), exactly(&phases))
    }

    fn main(&self) -> String {
        let (dice, count) = (&self.dice, self.processes);
        let mut text = "MODULE main\n".to_owned();
        for var in 0..self.variables {
            // Different domains keep the variables themselves from being interchangeable.
            text += &format!("VAR v{var} : -{var}..{count};\nASSIGN init(v{var}) := 0;\n");
        }
        text.extend((1..=count).map(|id| format!("VAR p{id} : process user({id}{});\n", self.shared())));
        let about =
            |member: usize| self.about(&format!("p{}.pc", member + 1), &(member + 1).to_string(), dice.percent(15));
        let counted =
            || format!("(count({}) {} {})", dice.alike(count, about).join(", "), dice.comparison(), dice.below(3));
        // Random formulas are mostly true or false for a trivial reason. These tell single states apart.
        let crowd = || {
            let in_phase = |member| format!("p{}.pc = {}", member + 1, self.phase());
            format!("count({}) = {}", dice.alike(count, in_phase).join(", "), dice.below(count + 1))
        };
        for _ in 0..4 {
            text += &self.about_one_step();
        }
        for _ in 0..5 {
            text += &match dice.below(5) {
                0 => format!("COMPUTE {}[{}, {}]\n", dice.pick(&["MIN", "MAX"]), crowd(), crowd()),
                1 => format!("SPEC AG !({})\n", crowd()),
                2 => format!("SPEC {} {}\n", dice.pick(&["EF", "EX", "EX EX", "EF EG", "EF AG"]), crowd()),
                _ => format!(
                    "SPEC AG ({} -> {}({}))\n",
                    crowd(),
                    dice.pick(&["AX !", "AG !", "EX ", "EF ", "AF "]),
                    crowd()
                ),
            };
        }
        for _ in 0..dice.below(3) {
            let named = dice.percent(30).then(|| dice.below(count));
            let state = || named.filter(|_| dice.percent(70)).map_or_else(counted, about);
            text += &Formulas { dice, state: &state, input: &state, size: 2 }.property();
        }
        text
    }
}
