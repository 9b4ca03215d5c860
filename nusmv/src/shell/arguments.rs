//! The options of one command, as `getopt` reads them.

use std::str::FromStr;

use super::{Outcome, mistake, unsupported};

pub struct Arguments {
    options: Vec<(char, String)>,
    pub operands: Vec<String>,
}

impl Arguments {
    /// In `letters`, one that takes a value has a `:` after it. With `None`, every word is an operand.
    pub fn parse(command: &str, letters: Option<&str>, words: &[String]) -> Outcome<Self> {
        let (mut options, mut operands, mut words) = (Vec::new(), Vec::new(), words.iter());
        while let Some(word) = words.next() {
            let Some((letters, mut cluster)) = letters.zip(word.strip_prefix('-').filter(|rest| !rest.is_empty()))
            else {
                operands.push(word.clone());
                continue;
            };
            while let Some(letter) = cluster.chars().next() {
                cluster = &cluster[letter.len_utf8()..];
                let value = match letters.split_once(letter).filter(|_| letter != ':') {
                    None if letter == 'h' => "",
                    None => return unsupported(&format!("the option \"-{letter}\" of {command}")),
                    Some((_, after)) if !after.starts_with(':') => "",
                    Some(_) if !cluster.is_empty() => std::mem::take(&mut cluster),
                    Some(_) => match words.next() {
                        Some(value) => value,
                        None => return mistake(format!("The option \"-{letter}\" of {command} needs a value")),
                    },
                };
                options.push((letter, value.to_owned()));
            }
        }
        Ok(Self { options, operands })
    }

    pub fn has(&self, letter: char) -> bool {
        self.value(letter).is_some()
    }

    /// The entries of `table` whose letters are given, or all if none is.
    pub fn chosen<T: Copy>(&self, table: &[T], letter: fn(T) -> char) -> Vec<T> {
        let given: Vec<_> = table.iter().copied().filter(|&entry| self.has(letter(entry))).collect();
        if given.is_empty() { table.to_vec() } else { given }
    }

    pub fn value(&self, letter: char) -> Option<&str> {
        self.options.iter().rfind(|option| option.0 == letter).map(|option| &*option.1)
    }

    pub fn number<T: FromStr>(&self, letter: char) -> Outcome<Option<T>> {
        self.value(letter).map(number).transpose()
    }
}

pub fn number<T: FromStr>(word: &str) -> Outcome<T> {
    word.parse().or_else(|_| mistake(format!("\"{word}\" is not a valid number")))
}
