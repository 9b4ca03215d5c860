//! Integer, enum and word expressions with every operator, over a few small variables.

use super::Dice;

/// Whether a word is signed, and its width.
type Word = (bool, usize);

struct Generator {
    dice: Dice,
    /// The types of the variables `a` and `b`.
    words: [Word; 2],
    /// Otherwise the variables are `i`, `j` and `e`.
    is_about_words: bool,
}

fn declared((signed, width): Word) -> String {
    format!("{} word[{width}]", if signed { "signed" } else { "unsigned" })
}

/// Declarations and a condition on the declared variables.
pub fn constrained_variables(seed: u64) -> (String, String) {
    let dice = Dice::new(seed);
    let (words, is_about_words) = ([(); 2].map(|()| (dice.percent(50), 1 + dice.below(4))), dice.percent(50));
    let integers = || dice.pick(&["0..6", "-4..3", "-7..-3", "13..19", "{-5, 0, 2, 11}", "{8, 3, 1}"]);
    let declarations = match is_about_words {
        true => format!("a : {}; b : {};", declared(words[0]), declared(words[1])),
        false => format!("i : {}; j : {}; e : {{red, 2, green, -5}};", integers(), integers()),
    };
    (format!("MODULE main\nFROZENVAR {declarations}\n"), Generator { dice, words, is_about_words }.condition(4))
}

impl Generator {
    fn word_type(&self) -> Word {
        if self.dice.percent(50) {
            self.dice.pick(&self.words)
        } else {
            (self.dice.percent(50), self.dice.pick(&[1, 2, 3, 5, 8, 33, 64]))
        }
    }

    fn condition(&self, depth: usize) -> String {
        let (dice, less, word) = (&self.dice, depth.saturating_sub(1), self.word_type());
        match dice.below(if depth < 2 { 6 } else { 10 }) {
            0..6 if self.is_about_words && dice.percent(75) => {
                format!("({} {} {})", self.word(word, less), dice.comparison(), self.word(word, less))
            }
            0 if !self.is_about_words => {
                format!("({} {} {})", self.mixed(less), dice.pick(&["=", "!="]), self.mixed(less))
            }
            1 => format!("({} in {{{}, 1}} union -3..-2)", self.integer(less), self.integer(less)),
            0..6 => format!("({} {} {})", self.integer(less), dice.comparison(), self.integer(less)),
            6 => format!("({} {} !{})", self.condition(less), dice.connective(), self.condition(less)),
            7 => format!("({} ? {} : {})", self.condition(less), self.condition(less), self.condition(less)),
            _ if self.is_about_words => format!("bool({})", self.word((false, 1), less)),
            _ => format!("bool({} mod 2)", self.integer(less)),
        }
    }

    fn mixed(&self, depth: usize) -> String {
        match (depth, self.dice.below(3)) {
            (0, _) | (_, 0) => self.dice.pick(&["e", "(i < j ? e : red)", "(e = green ? i : green)"]).to_owned(),
            (_, 1) => {
                format!("({} ? {} : {})", self.condition(depth - 1), self.mixed(depth - 1), self.integer(depth - 1))
            }
            _ => format!("case e = red : {}; e in {{2, green}} : e; TRUE : red; esac", self.mixed(depth - 1)),
        }
    }

    fn integer(&self, depth: usize) -> String {
        let dice = &self.dice;
        let Some(less) = depth.checked_sub(1) else {
            return match dice.below(4) {
                0 => format!("({})", dice.below(15) as i64 - 6),
                _ if self.is_about_words => format!("toint({})", dice.pick(&["a", "b"])),
                _ => dice.pick(&["i", "j"]).to_owned(),
            };
        };
        let (x, y) = (self.integer(less), self.integer(dice.below(depth)));
        match dice.below(10) {
            0..3 => format!("({x} {} {y})", dice.pick(&["+", "-", "*"])),
            3 | 4 => format!("({y} = 0 ? 1 : {x} {} {y})", dice.pick(&["/", "mod"])),
            5 => format!("{}({x}, {y})", dice.pick(&["min", "max"])),
            6 => format!("({}({x}))", dice.pick(&["-", "abs"])),
            7 => format!("({} ? {x} : {y})", self.condition(less)),
            _ if self.is_about_words => format!("toint({})", self.word((dice.percent(50), 2 + dice.below(3)), less)),
            _ => {
                format!("(count({}, {}) - toint({}))", self.condition(less), self.condition(less), self.condition(less))
            }
        }
    }

    /// `text`, a word that is `signed` or not, as one that is as `wanted`.
    fn cast(text: String, signed: bool, wanted: bool) -> String {
        if signed == wanted { text } else { format!("{}({text})", if wanted { "signed" } else { "unsigned" }) }
    }

    fn word(&self, word @ (signed, width): Word, depth: usize) -> String {
        let dice = &self.dice;
        let constant = |bit: &dyn Fn() -> char| {
            Self::cast(format!("0ub{width}_{}", (0..width).map(|_| bit()).collect::<String>()), false, signed)
        };
        let Some(less) = depth.checked_sub(1) else {
            let variable = dice.below(2);
            return match dice.below(4) {
                0 => constant(&|| dice.pick(&['0', '1'])),
                _ => Self::cast(format!("resize({}, {width})", ["a", "b"][variable]), self.words[variable].0, signed),
            };
        };
        let (x, y, part) = (self.word(word, less), self.word(word, dice.below(depth)), 1 + dice.below(width));
        match dice.below(14) {
            0..3 => format!("({x} {} {y})", dice.pick(&["+", "-", "*"])),
            3 | 4 => format!("({y} = {} ? {x} : {x} {} {y})", constant(&|| '0'), dice.pick(&["/", "mod"])),
            5 => format!("({x} {} {y})", dice.connective()),
            6 => format!("({}({x}))", dice.pick(&["-", "!"])),
            7 => format!("{}({x}, {y})", dice.pick(&["min", "max"])),
            8 => format!("({x} {} (abs({}) mod {}))", dice.pick(&["<<", ">>"]), self.integer(less), width + 1),
            9 => {
                format!("({x} {} {})", dice.pick(&["<<", ">>"]), self.word((false, (width + 1).ilog2() as usize), less))
            }
            10 if part < width => Self::cast(
                format!("({} :: {})", self.word((signed, part), less), self.word((false, width - part), less)),
                false,
                signed,
            ),
            11 => format!("extend({}, {})", self.word((signed, part), less), width - part),
            12 if width < 33 => Self::cast(
                format!("({}[{}:{part}])", self.word((signed, width + part), less), width + part - 1),
                false,
                signed,
            ),
            _ if width == 1 => Self::cast(format!("word1({})", self.condition(less)), false, signed),
            _ => format!("({} ? {x} : {y})", self.condition(less)),
        }
    }
}
