//! Syntax errors in the user's terms.

mod sized;

use crate::scanner::Lexeme;
use crate::token::Token;
use crate::{Diagnostic, Span};

/// The place where the parser stopped.
pub struct Mistake<'a> {
    pub text: &'a str,
    pub lexemes: &'a [Lexeme],
    /// The index of the unexpected token, or their number at the end of the file.
    pub at: usize,
    /// The grammar's terminals that could stand there, in quotes.
    pub expected: Vec<String>,
}

impl Mistake<'_> {
    pub fn explain(&self) -> Diagnostic {
        let Some(found) = self.lexemes.get(self.at) else {
            let last = self.lexemes.last().map(|last| last.span).unwrap_or_default();
            let error = Diagnostic::new(format!("expected {}, but the file ends", self.expectation()));
            return self.with_opener(error.at(last, "after this"));
        };
        if found.token == Token::Invalid {
            return unreadable(self.spelling(found), found.span);
        }
        self.foreign_operator(found)
            .or_else(|| self.textbook_operator(found))
            .or_else(|| self.sized_syntax())
            .or_else(|| self.reserved_word(found))
            .or_else(|| self.other_dialect(found))
            .or_else(|| self.missing_semicolon(found))
            .unwrap_or_else(|| self.unexpected(found))
    }

    fn spelling(&self, lexeme: &Lexeme) -> &str {
        &self.text[lexeme.span.range()]
    }

    fn previous(&self) -> Option<&Lexeme> {
        self.lexemes[..self.at].last()
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|quoted| quoted.trim_matches('"') == terminal)
    }

    fn unexpected(&self, found: &Lexeme) -> Diagnostic {
        let spelling: String = self.spelling(found).chars().take(40).collect();
        let error = Diagnostic::new(format!("expected {}, found `{spelling}`", self.expectation()));
        let error = self.with_opener(error.at(found.span, "unexpected here"));
        let is_keyword = |word: &str| Token::of_word(&word.to_uppercase()).starts_section();
        let miscased = [Some(found), self.previous()].into_iter().flatten().map(|lexeme| self.spelling(lexeme));
        match miscased.filter(|word| Token::of_word(word) == Token::Name).find(|word| is_keyword(word)) {
            Some(word) => error.note(format!("keywords are case sensitive: write `{}`", word.to_uppercase())),
            None if spelling == "=" && self.expects(":=") => error.note("assignments and defines use `:=`"),
            None if spelling == ":=" && self.expects("=") => {
                error.note("`:=` belongs in ASSIGN and DEFINE sections; to compare, write `=`")
            }
            None if found.token.starts_section() && self.expects("PARAM") && self.at > 0 => {
                error.note("`PARAM` stands outside the modules, so move it above the first `MODULE`")
            }
            None if spelling == "init" && self.expects("case") => {
                error.note("`init(x)` can only be assigned, in an ASSIGN section")
            }
            None => error,
        }
    }

    /// Marks the bracket or case that is still open, if its end is expected.
    fn with_opener(&self, error: Diagnostic) -> Diagnostic {
        let mut closed = 0usize;
        for lexeme in self.lexemes[..self.at].iter().rev().take_while(|lexeme| !lexeme.token.starts_section()) {
            let end = match lexeme.token {
                Token::OpenParen => ")",
                Token::OpenBracket => "]",
                Token::OpenBrace => "}",
                Token::Case => "esac",
                Token::CloseParen | Token::CloseBracket | Token::CloseBrace | Token::Esac => {
                    closed += 1;
                    continue;
                }
                _ => continue,
            };
            match closed.checked_sub(1) {
                Some(fewer) => closed = fewer,
                None if self.expects(end) || end == "esac" && !self.expects(";") => {
                    return error.at(lexeme.span, format!("this has no `{end}` yet"));
                }
                None => break,
            }
        }
        error
    }

    fn expectation(&self) -> String {
        let mut options: Vec<String> = Vec::new();
        let mut offer = |terminal: &str, words: &str| {
            let expected = self.expects(terminal);
            options.extend(expected.then(|| words.to_owned()));
            expected
        };
        let operand = offer("boolean", "a type")
            || offer("case", "an expression")
            || offer("init", "an assignment")
            || offer("name", "a name")
            || offer("integer", "a number")
            || offer("formula", "a formula");
        let operator = offer("*", "an operator");
        for terminal in [";", ":", ":=", ",", ")", "]", "}", "esac", "of", "U", "MIN", "MAX", "WHEN", "DO"] {
            offer(terminal, &format!("`{terminal}`"));
        }
        let section = offer("VAR", "a new section") || offer("MODULE", "`MODULE`");
        if !self.expects("=") {
            offer("..", "`..`");
            offer("in", "`in`");
        }
        if !self.expects("case") && !self.expects("boolean") {
            offer("{", "`{`");
        }
        if !(operand || operator || section || self.expects(".")) {
            for terminal in ["word", "(", "["] {
                offer(terminal, &format!("`{terminal}`"));
            }
        }
        match options.split_last() {
            Some((last, [])) => last.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
            None => "something else".to_owned(),
        }
    }

    /// Operators and comments of C, which arrive as two tokens.
    fn foreign_operator(&self, found: &Lexeme) -> Option<Diagnostic> {
        let starts = [self.previous().map(|previous| previous.span.start), Some(found.span.start)];
        starts.into_iter().flatten().filter(|start| start + 1 >= found.span.start).find_map(|start| {
            let span = Span { start, end: start + 2 };
            let pair = self.text.get(span.range())?;
            let instead = match pair {
                "==" => "=",
                "&&" => "&",
                "||" => "|",
                "<>" => "!=",
                "=>" => "->",
                "=<" => "<=",
                "//" | "/*" => {
                    let error = Diagnostic::new(format!("`{pair}` does not start a comment in SMV"));
                    let error = error.at(span, "write `--`, or `/--` and `--/` around several lines");
                    return Some(error.note("if the file is meant for the C preprocessor, run with `--pre cpp`"));
                }
                _ => return None,
            };
            Some(Diagnostic::new(format!("`{pair}` is not an SMV operator")).at(span, format!("write `{instead}`")))
        })
    }

    /// Release and weak until, which are names to SMV.
    fn textbook_operator(&self, found: &Lexeme) -> Option<Diagnostic> {
        let section = self.lexemes[..self.at].iter().rfind(|lexeme| lexeme.token.starts_section())?.token;
        let (name, advice) = match (self.spelling(found), section) {
            ("R", Token::LtlSpec) => ("release", "write `p V q` for `p R q`"),
            ("W", Token::LtlSpec) => ("weak until", "write `(p U q) | G p` for `p W q`"),
            ("R", Token::CtlSpec) => {
                ("release", "write `!E[!p U !q]` for `A[p R q]`, and `!A[!p U !q]` for `E[p R q]`")
            }
            ("W", Token::CtlSpec) => {
                ("weak until", "write `!E[!q U !p & !q]` for `A[p W q]`, and `E[p U q] | EG p` for `E[p W q]`")
            }
            _ => return None,
        };
        let error = Diagnostic::new(format!("SMV has no operator `{}`", self.spelling(found)));
        self.expects("*").then(|| error.at(found.span, format!("this would be {name}")).note(advice))
    }

    /// A reserved word where a name would fit. The parser may have taken it as an operator and stopped just after it.
    fn reserved_word(&self, found: &Lexeme) -> Option<Diagnostic> {
        use Token::*;
        let is_word = |lexeme: &Lexeme| Token::of_word(self.spelling(lexeme)) != Name;
        let follows_name = |token| {
            matches!(token, Colon | Becomes | Comma | Semicolon | CloseBrace | CloseParen | CloseBracket | Dot | Dots)
                || matches!(token, Comparison(_) | And | Or(_) | Implies | Iff | Plus | Product(_) | In | Question)
        };
        let next = self.lexemes.get(self.at + 1).map(|next| next.token);
        let declared = matches!(next, Some(Colon | Becomes));
        let after_name =
            self.previous().is_some_and(|previous| matches!(previous.token, Module | Dot | Process | Rule));
        let stray_end = found.token == Esac && !declared;
        let word =
            if self.expects("name") && is_word(found) && !stray_end && (after_name || next.is_some_and(follows_name)) {
                found
            } else {
                self.previous().filter(|previous| {
                    let takes_operand =
                        matches!(previous.token, Temporal(_) | BoundedLtl(_) | BoundedCtl(_) | Paths(_))
                            || matches!(previous.token, Function(_) | Next | Init | Signed | Unsigned);
                    (takes_operand && follows_name(found.token))
                        || (previous.token.starts_section() && matches!(found.token, Colon | Becomes))
                })?
            };
        let spelling = self.spelling(word);
        let role = match word.token {
            Temporal(_) | BoundedLtl(_) | BoundedCtl(_) | Paths(_) | Until(_) | Releases(_) | PathUntil
            | BoundedUntil => "this is a temporal operator",
            Function(_) => "this is a built-in function",
            _ => "this is a keyword",
        };
        let error = Diagnostic::new(format!("`{spelling}` is a reserved word and cannot be a name"));
        Some(error.at(word.span, role).note(format!("choose another name, such as `{spelling}_`")))
    }

    /// What nuXmv or other tools have and NuSMV's BDD engine lacks.
    fn other_dialect(&self, found: &Lexeme) -> Option<Diagnostic> {
        let before = self.previous().map(|previous| previous.token);
        let (message, span) = match (found.token, self.spelling(found)) {
            (_, "FUN") => ("uninterpreted functions need nuXmv".to_owned(), found.span),
            (_, "READ" | "WRITE" | "CONSTARRAY" | "typeof") => {
                ("arrays indexed by words are not supported".to_owned(), found.span)
            }
            (Token::Word, _) if before == Some(Token::Array) => {
                ("arrays indexed by words are not supported".to_owned(), found.span)
            }
            (Token::OpenParen, _) if before == Some(Token::Name) && self.expects("*") => {
                let name = self.previous()?;
                let error = Diagnostic::new(format!("there is no function `{}`", self.spelling(name)));
                return Some(error.at(name.span, "called here").note(
                    "the functions are abs, bool, count, extend, max, min, resize, signed, sizeof, swconst, toint, \
                     unsigned, uwconst and word1",
                ));
            }
            _ => return None,
        };
        Some(
            Diagnostic::new(message)
                .at(span, "used here")
                .note("declare a finite array, such as `array 0..7 of boolean`"),
        )
    }

    fn missing_semicolon(&self, found: &Lexeme) -> Option<Diagnostic> {
        let previous = self.previous()?;
        let new_line = self.text[previous.span.end as usize..found.span.start as usize].contains('\n');
        let starts_entry =
            matches!(found.token, Token::Name | Token::Init | Token::Next | Token::Truth(_) | Token::For);
        let ends_entry = found.token == Token::Esac || found.token.starts_section() || (new_line && starts_entry);
        (self.expects(";") && !self.expects("MODULE") && ends_entry)
            .then(|| Diagnostic::new("a `;` is missing").at(previous.span, "expected `;` after this"))
    }
}

/// The one error to report for a file that does not parse because it is written for another program.
pub fn needs_other_program(text: &str, lexemes: &[Lexeme]) -> Option<Diagnostic> {
    timed_model(text, lexemes).or_else(|| needs_preprocessor(text, lexemes))
}

fn timed_model(text: &str, lexemes: &[Lexeme]) -> Option<Diagnostic> {
    let is_mark = |pair: &&[Lexeme]| [0, 1].map(|at| &text[pair[at].span.range()]) == ["@", "TIME_DOMAIN"];
    let mark = lexemes.windows(2).find(is_mark)?;
    let error = Diagnostic::new("this is a timed model, which needs nuXmv");
    let error = error.at(Span { start: mark[0].span.start, end: mark[1].span.end }, "symsmv has no clocks");
    Some(error.note("to check it here, count time in steps, with a range such as `0..100`"))
}

fn needs_preprocessor(text: &str, lexemes: &[Lexeme]) -> Option<Diagnostic> {
    const DIRECTIVES: [&str; 8] = ["define", "include", "if", "ifdef", "ifndef", "undef", "pragma", "line"];
    const MACROS: [&str; 8] = ["define", "include", "ifdef", "ifelse", "divert", "changequote", "changecom", "forloop"];
    lexemes.windows(2).find_map(|pair| {
        let [first, second] = [0, 1].map(|at| &text[pair[at].span.range()]);
        let calls_macro = second == "(" && MACROS.contains(&first.trim_start_matches("m4_"));
        let tool = match first {
            "#" if DIRECTIVES.contains(&second) => "cpp",
            _ if calls_macro || first == "dnl" || first.starts_with("dnl--") => "m4",
            _ => return None,
        };
        let span = Span { start: pair[0].span.start, end: pair[usize::from(tool == "cpp")].span.end };
        let error = Diagnostic::new(format!("this file needs the {tool} preprocessor"));
        Some(error.at(span, format!("this is for {tool}")).note(format!("run with `--pre {tool}`")))
    })
}

/// The error for a `Token::Invalid`.
fn unreadable(spelling: &str, span: Span) -> Diagnostic {
    let character = spelling.chars().next().unwrap_or_default();
    let (name, instead) = match character {
        '0'..='9' if spelling.contains(['x', 'X']) => {
            return Diagnostic::new("integers are decimal").at(span, "a hexadecimal word is written like `0uh8_ff`");
        }
        '0'..='9' => {
            let error = Diagnostic::new("real numbers need nuXmv").at(span, "not an integer");
            return error.note("scale the quantity to a range of integers, such as `0..100`");
        }
        '"' => return Diagnostic::new("this quoted name does not end").at(span, "no closing `\"` on this line"),
        '#' => return Diagnostic::new("`#` does not start a comment in SMV").at(span, "write `--`"),
        '@' => return Diagnostic::new("annotations with `@` need nuXmv").at(span, "timed models are not supported"),
        '%' => return Diagnostic::new("`%` is not an SMV operator").at(span, "write `mod`"),
        '~' => return Diagnostic::new("`~` is not an SMV operator").at(span, "write `!`"),
        '^' => return Diagnostic::new("`^` is not an SMV operator").at(span, "write `xor`, or `&` for a conjunction"),
        '–' => ("an en dash", "`-`, or `--` for a comment"),
        '—' | '―' => ("an em dash", "`--` for a comment, or `-`"),
        '−' => ("a typographic minus sign", "`-`"),
        '‐' | '‑' | '‒' | '\u{ad}' => ("a typographic hyphen", "`-`"),
        '→' | '⇒' | '⟶' | '⟹' | '➔' | '\u{f0e0}' => ("a typographic arrow", "`->`"),
        '↔' | '⇔' | '⟷' | '⟺' => ("a typographic arrow", "`<->`"),
        '←' | '≔' => ("a typographic assignment sign", "`:=`"),
        '“' | '”' | '„' | '‘' | '’' => ("a typographic quote", "`\"`"),
        '…' | '‥' => ("an ellipsis", "`..`"),
        '≤' | '⩽' => ("a mathematical sign", "`<=`"),
        '≥' | '⩾' => ("a mathematical sign", "`>=`"),
        '≠' => ("a mathematical sign", "`!=`"),
        '¬' => ("a mathematical sign", "`!`"),
        '∧' => ("a mathematical sign", "`&`"),
        '∨' | '∣' => ("a mathematical sign", "`|`"),
        '×' | '∗' | '·' => ("a mathematical sign", "`*`"),
        '∈' => ("a mathematical sign", "`in`"),
        '！'..='～' => ("a full-width character", "its ASCII form"),
        _ => {
            let message = format!("unexpected character `{}` (U+{:04X})", character.escape_debug(), character as u32);
            let label = if character.is_alphabetic() { "names use ASCII letters only" } else { "not part of SMV" };
            return Diagnostic::new(message).at(span, label);
        }
    };
    Diagnostic::new(format!("`{character}` is {name} (U+{:04X})", character as u32))
        .at(span, format!("write {instead}"))
}
