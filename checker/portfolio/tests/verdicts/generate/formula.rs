//! Properties and fairness conditions over given atoms.

use super::Dice;

pub(super) struct Formulas<'a> {
    pub dice: &'a Dice,
    pub state: &'a dyn Fn() -> String,
    /// A condition that may read inputs.
    pub input: &'a dyn Fn() -> String,
    /// The most operators in a formula.
    pub size: usize,
}

impl Formulas<'_> {
    pub fn property(&self) -> String {
        let (state, size) = (self.state, 1 + self.dice.below(self.size));
        match self.dice.below(18) {
            0..3 => format!("INVARSPEC {} | {}\n", state(), state()),
            3 => format!("INVARSPEC {} | {}\n", self.step(), self.step()),
            4 => format!("SPEC AG ({} | {})\n", state(), state()),
            5 => format!("SPEC AG ({} -> {} {})\n", state(), self.dice.pick(&["AF", "EF", "EG"]), state()),
            6..9 => format!("SPEC {}\n", self.ctl(size)),
            9 => {
                format!("COMPUTE {}[{}, {}]\n", self.dice.pick(&["MIN", "MAX"]), self.ctl(size / 3), self.ctl(size / 3))
            }
            10 => format!("LTLSPEC G ({} | {})\n", state(), self.step()),
            11 => format!("LTLSPEC {} {}\n", self.dice.pick(&["F", "G F", "F G"]), self.step()),
            12 => format!("LTLSPEC G ({} -> {})\n", state(), self.ltl(size - 1)),
            13 | 14 => self.safety(),
            _ => format!("LTLSPEC {}\n", self.ltl(size)),
        }
    }

    /// An invariant in another spelling, or something that only looks like one.
    fn safety(&self) -> String {
        let spelling = self.dice.pick(&[
            "SPEC !EF (P & Q)",
            "SPEC AG (P | Q) & !E[TRUE U R]",
            "SPEC AG ((P | Q) & AG (Q | R))",
            "SPEC AG (P -> AX (Q | R))",
            "SPEC AG (P | Q) & !EF (Q & EX R)",
            "SPEC AG (AX P | AX Q)",
            "SPEC AG (P -> AG Q)",
            "SPEC AG (EX TRUE | P) & AG (Q -> AX (EX TRUE & R))",
            "LTLSPEC !F (P & Q)",
            "LTLSPEC G (P -> X (Q | R))",
            "LTLSPEC G (P | Q) & G !F (R & X P)",
            "LTLSPEC G (X P xor (Q & X R))",
            "LTLSPEC G (P -> X X Q)",
        ]);
        let atoms = [(); 3].map(|()| (self.state)());
        let spell = |(at, letter): (usize, char)| match letter {
            'P' | 'Q' | 'R' if spelling[..at].ends_with([' ', '(']) => atoms[letter as usize - 'P' as usize].clone(),
            _ => letter.to_string(),
        };
        spelling.char_indices().map(spell).collect::<String>() + "\n"
    }

    pub fn fairness(&self) -> String {
        let condition = || if self.dice.percent(30) { (self.input)() } else { (self.state)() };
        match self.dice.below(4) {
            0 => format!("COMPASSION ({}, {})\n", condition(), condition()),
            1 => format!("JUSTICE {} | {}\n", condition(), condition()),
            _ => format!("FAIRNESS {}\n", condition()),
        }
    }

    fn step(&self) -> String {
        match self.dice.below(6) {
            0 => (self.input)(),
            1 => format!("next({})", (self.state)()),
            _ => (self.state)(),
        }
    }

    fn bounds(&self, most: usize) -> (usize, usize) {
        let high = self.dice.below(most + 1);
        (self.dice.below(high + 1), high)
    }

    fn ctl(&self, size: usize) -> String {
        let Some(rest) = size.checked_sub(1) else { return (self.state)() };
        let (left, path, (low, high)) = (self.dice.below(size), self.dice.pick(&["A", "E"]), self.bounds(5));
        match self.dice.below(10) {
            0 => format!("(!{})", self.ctl(rest)),
            1 | 2 => format!("({} {} {})", self.ctl(left), self.dice.connective(), self.ctl(rest - left)),
            3 => format!("{path}[{} U {}]", self.ctl(left), self.ctl(rest - left)),
            4 => format!("{path}[{} BU {low}..{high} {}]", self.ctl(left), self.ctl(rest - left)),
            5 => format!("({path}B{} {low}..{high} {})", self.dice.pick(&["F", "G"]), self.ctl(rest)),
            _ => format!("({path}{} {})", self.dice.pick(&["X", "F", "F", "G", "G"]), self.ctl(rest)),
        }
    }

    fn ltl(&self, size: usize) -> String {
        let Some(rest) = size.checked_sub(1) else { return self.step() };
        let (left, (low, high)) = (self.dice.below(size), self.bounds(2));
        match self.dice.below(12) {
            0 | 1 => format!("({} {} {})", self.ltl(left), self.dice.connective(), self.ltl(rest - left)),
            2..5 => {
                format!("({} {} {})", self.ltl(left), self.dice.pick(&["U", "U", "V", "S", "T"]), self.ltl(rest - left))
            }
            5 => {
                format!("({} {}[{low},{high}] {})", self.ltl(left), self.dice.pick(&["U", "S"]), self.ltl(rest - left))
            }
            6 => format!("({}[{low},{high}] {})", self.dice.pick(&["F", "G", "O", "H"]), self.ltl(rest)),
            _ => {
                format!("({} {})", self.dice.pick(&["!", "X", "F", "F", "G", "G", "Y", "Z", "O", "H"]), self.ltl(rest))
            }
        }
    }
}
