//! `-D`: values for a model's parameters, and the sweeps that ranges of them make.

use std::ops::RangeInclusive;

/// One `-D`.
#[derive(Clone, Debug)]
pub struct Definition {
    name: String,
    value: Given,
}

#[derive(Clone, Debug)]
enum Given {
    Number(i32),
    Range(RangeInclusive<i32>),
    /// Only a preprocessor can use it. With the `=`, if it has one.
    Text(String),
}

pub fn parse_definition(word: &str) -> Result<Definition, String> {
    let (name, rest) = word.split_at(word.find('=').unwrap_or(word.len()));
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(symsmv_frontend::is_in_name);
    if !is_name {
        return Err("expected NAME=VALUE, such as `N=50` or `N=2..20`".to_owned());
    }
    let number = |text: &str| {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let small = text.parse::<i32>().ok().filter(|&number| number != i32::MIN);
        is_number.then(|| small.ok_or(format!("{text} is too large; the largest is {}", i32::MAX))).transpose()
    };
    let text = rest.get(1..).unwrap_or_default().trim();
    let (first, last) = text.split_once("..").unwrap_or_default();
    let value = match (number(text)?, number(first)?.zip(number(last)?)) {
        (Some(only), _) => Given::Number(only),
        (_, Some((first, last))) if first > last => {
            return Err("this range is empty; the smaller size comes first".to_owned());
        }
        (_, Some((first, last))) => Given::Range(first..=last),
        _ => Given::Text(rest.to_owned()),
    };
    Ok(Definition { name: name.to_owned(), value })
}

/// What the `-D`s say for one run.
#[derive(Clone, Debug, Default)]
pub struct Size {
    pub numbers: Vec<(String, i32)>,
    /// Those of them that come from ranges.
    pub swept: Vec<(String, i32)>,
    /// The others, each as `NAME=TEXT` or `NAME`.
    macros: Vec<String>,
}

impl Size {
    /// The flags that make `check` take only this size. One of a sweep stays a range, so that its results are named by it.
    pub fn as_arguments(&self) -> Vec<String> {
        let fixed = Self { numbers: self.numbers[..self.numbers.len() - self.swept.len()].to_vec(), ..self.clone() };
        fixed.flags().chain(self.swept.iter().map(|(name, value)| format!("-D{name}={value}..{value}"))).collect()
    }

    /// The flags that tell a preprocessor the same.
    pub fn flags(&self) -> impl Iterator<Item = String> {
        let numbers = self.numbers.iter().map(|(name, value)| format!("{name}={value}"));
        numbers.chain(self.macros.iter().cloned()).map(|definition| format!("-D{definition}"))
    }
}

/// All that the `-D`s ask for.
pub struct Sizes {
    fixed: Size,
    pub ranges: Vec<(String, RangeInclusive<i32>)>,
}

impl Sizes {
    /// The last `-D` for a name counts.
    pub fn new(definitions: &[Definition], has_preprocessor: bool) -> Result<Self, String> {
        let mut sizes = Self { fixed: Size::default(), ranges: Vec::new() };
        for (at, Definition { name, value }) in definitions.iter().cloned().enumerate() {
            match value {
                _ if definitions[at + 1..].iter().any(|later| later.name == name) => {}
                Given::Number(number) => sizes.fixed.numbers.push((name, number)),
                Given::Range(range) => sizes.ranges.push((name, range)),
                Given::Text(text) if !has_preprocessor => {
                    return Err(format!(
                        "`-D {name}{text}` needs an integer or a range, as in `-D {name}=5` or `-D {name}=2..9`"
                    ));
                }
                Given::Text(text) => sizes.fixed.macros.push(name + &text),
            }
        }
        Ok(sizes)
    }

    /// For a command that reads the model once.
    pub fn single(self) -> Result<Size, String> {
        match self.ranges.first() {
            Some((name, range)) => {
                Err(format!("only `check` sweeps a range; give one size, as in `-D {name}={}`", range.start()))
            }
            None => Ok(self.fixed),
        }
    }

    /// The product of the ranges, in which the last changes fastest.
    pub fn iter(&self) -> impl Iterator<Item = Size> {
        let first: Vec<_> = self.ranges.iter().map(|range| *range.1.start()).collect();
        let following = |values: &Vec<i32>| {
            let at = (0..values.len()).rfind(|&at| values[at] < *self.ranges[at].1.end())?;
            let later = self.ranges[at + 1..].iter().map(|range| *range.1.start());
            Some(values[..at].iter().copied().chain([values[at] + 1]).chain(later).collect())
        };
        std::iter::successors(Some(first), following).map(|values| {
            let swept: Vec<_> = self.ranges.iter().map(|range| range.0.clone()).zip(values).collect();
            Size { numbers: [&self.fixed.numbers[..], &swept].concat(), swept, ..self.fixed.clone() }
        })
    }
}
