//! From a line to the words of its commands.

use super::{Outcome, mistake, unsupported};

/// `set a $a$a` doubles a value each time.
const LONGEST_WORD: usize = 1 << 24;

/// Takes the first command off `line`. Quotes keep blanks, `;` ends a command and `#` the line, and `$name` is the
/// value of a setting.
pub fn next_command<'a>(line: &mut &str, setting: &dyn Fn(&str) -> Option<&'a str>) -> Outcome<Vec<String>> {
    if line.trim_start().starts_with('!') {
        return unsupported("`!`: no command runs another program");
    }
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    while let Some(character) = line.chars().next() {
        *line = &line[character.len_utf8()..];
        match (character, quote) {
            (_, Some(open)) if character == open => quote = None,
            ('"' | '\'', None) => (quote, _) = (Some(character), word.get_or_insert_default()),
            (';', None) => break,
            ('#', None) if word.is_none() => *line = "",
            (_, None) if character.is_whitespace() => words.extend(word.take()),
            ('$', None) => {
                let end = line.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(line.len());
                let (word, value) = (word.get_or_insert_default(), setting(&line[..end]));
                word.push_str(value.unwrap_or("$"));
                *line = &line[value.map_or(0, |_| end)..];
                if word.len() > LONGEST_WORD {
                    return mistake("A word is too long after its variables are replaced");
                }
            }
            _ => word.get_or_insert_default().push(character),
        }
    }
    match quote {
        Some(open) => mistake(format!("A closing {open} is missing")),
        None => Ok(words.into_iter().chain(word).collect()),
    }
}
