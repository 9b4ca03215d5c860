//! Text to syntax tree. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod builder;
mod comments;
mod decode;
mod diagnostic;
pub mod escape;
mod keywords;
mod lexer;
mod parse;
mod print;
mod psl;
mod scanner;
pub mod syntax;
mod syntax_error;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar
);

pub use comments::swallowed_by_cpp;
pub use decode::{MAX_FILE_BYTES, decode, decode_text};
pub use diagnostic::{Diagnostic, Label, MAX_ERRORS, Span};
pub use lexer::{MAX_NESTING, is_sized, order_names, parameter_names, plain_text};
pub use parse::{parse, parse_with_query};
pub use print::as_nusmv_prints;
pub use scanner::is_in_name;
pub use syntax::SyntaxTree;
