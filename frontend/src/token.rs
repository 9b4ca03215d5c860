//! Tokens and their spellings. Operators of one precedence share a token, which keeps the parser small.

use crate::syntax::{BinaryOp, ConstraintKind, Function, Paths, Quantifier, TemporalOp, UntilOp, VariableKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Name,
    Integer,
    /// An integer in brackets, which only the parser sees as one token.
    ConstantIndex,
    WordLiteral,
    Truth(bool),
    /// A whole PSL formula.
    PslText,
    /// Something that the lexer has reported.
    Invalid,
    /// A reserved word that no rule uses.
    Reserved,

    Module,
    Variables(VariableKind),
    Define,
    Constants,
    Assign,
    Constraint(ConstraintKind),
    Compassion,
    Isa,
    CtlSpec,
    LtlSpec,
    InvarSpec,
    PslSpec,
    Compute,

    // These are names, except where `keywords` marks them.
    Parameter,
    /// The `for` around the items of a section.
    For,
    ForSections,
    Fair,
    Rule,
    When,
    Do,
    Quantifier(Quantifier),

    Label,
    Context,
    Min,
    Max,
    Process,
    Array,
    Of,
    Boolean,
    Word,
    Signed,
    Unsigned,
    Case,
    Esac,
    Init,
    Next,
    This,
    Function(Function),

    Paths(Paths),
    /// A prefix operator that takes no bounds.
    Temporal(TemporalOp),
    /// One that may take `[a,b]`.
    BoundedLtl(TemporalOp),
    /// One that needs `a..b`.
    BoundedCtl(TemporalOp),
    /// `U` or `S`, which may take `[a,b]`.
    Until(UntilOp),
    /// `V` or `T`.
    Releases(UntilOp),
    /// The `U` of `E[p U q]`.
    PathUntil,
    BoundedUntil,

    Not,
    Concat,
    Product(BinaryOp),
    Plus,
    Minus,
    Shift(BinaryOp),
    Union,
    In,
    Comparison(BinaryOp),
    And,
    Or(BinaryOp),
    Iff,
    Implies,
    Question,
    Colon,
    Semicolon,
    Comma,
    Dot,
    Dots,
    Becomes,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
}

impl Token {
    pub fn starts_section(self) -> bool {
        use Token::*;
        self.starts_list()
            || matches!(self, Module | Constants | Constraint(_) | Compassion | Isa)
            || matches!(self, CtlSpec | LtlSpec | InvarSpec | PslSpec | Compute)
            || matches!(self, Parameter | ForSections | Fair | Rule)
    }

    /// Whether plain SMV lacks this token.
    pub fn is_sized(self) -> bool {
        matches!(self, Self::Parameter | Self::For | Self::ForSections | Self::Rule | Self::Quantifier(_))
    }

    /// Whether an expression may end with it.
    pub fn ends_operand(self) -> bool {
        use Token::*;
        matches!(self, Name | Integer | WordLiteral | Truth(_) | This | Esac | CloseParen | CloseBracket | CloseBrace)
    }

    /// Whether it starts a section of entries that each end in `;`.
    pub fn starts_list(self) -> bool {
        matches!(self, Self::Variables(_) | Self::Define | Self::Assign)
    }

    /// The reserved word `word`, or else `Name`.
    pub fn of_word(word: &str) -> Self {
        let (some, all) = (Some(Paths::Some), Some(Paths::All));
        match word {
            "MODULE" => Self::Module,
            "VAR" => Self::Variables(VariableKind::State),
            "FROZENVAR" => Self::Variables(VariableKind::Frozen),
            "IVAR" => Self::Variables(VariableKind::Input),
            "DEFINE" | "MDEFINE" => Self::Define,
            "CONSTANTS" => Self::Constants,
            "ASSIGN" => Self::Assign,
            "INIT" => Self::Constraint(ConstraintKind::Init),
            "INVAR" => Self::Constraint(ConstraintKind::Invar),
            "TRANS" => Self::Constraint(ConstraintKind::Trans),
            "FAIRNESS" | "JUSTICE" => Self::Constraint(ConstraintKind::Justice),
            "COMPASSION" => Self::Compassion,
            "ISA" => Self::Isa,
            "SPEC" | "CTLSPEC" => Self::CtlSpec,
            "LTLSPEC" => Self::LtlSpec,
            "INVARSPEC" => Self::InvarSpec,
            "PSLSPEC" => Self::PslSpec,
            "COMPUTE" => Self::Compute,
            "NAME" => Self::Label,
            "IN" => Self::Context,
            "MIN" => Self::Min,
            "MAX" => Self::Max,
            "FUN" | "ITYPE" | "CONSTRAINT" | "SIMPWFF" | "NEXTWFF" | "CTLWFF" | "LTLWFF" | "COMPWFF" | "COMPID"
            | "READ" | "WRITE" | "CONSTARRAY" | "typeof" => Self::Reserved,
            "TRUE" => Self::Truth(true),
            "FALSE" => Self::Truth(false),
            "E" => Self::Paths(Paths::Some),
            "A" => Self::Paths(Paths::All),
            "EX" => Self::Temporal(TemporalOp::Next(some)),
            "AX" => Self::Temporal(TemporalOp::Next(all)),
            "EF" => Self::Temporal(TemporalOp::Finally(some)),
            "AF" => Self::Temporal(TemporalOp::Finally(all)),
            "EG" => Self::Temporal(TemporalOp::Globally(some)),
            "AG" => Self::Temporal(TemporalOp::Globally(all)),
            "EBF" => Self::BoundedCtl(TemporalOp::Finally(some)),
            "ABF" => Self::BoundedCtl(TemporalOp::Finally(all)),
            "EBG" => Self::BoundedCtl(TemporalOp::Globally(some)),
            "ABG" => Self::BoundedCtl(TemporalOp::Globally(all)),
            "BU" => Self::BoundedUntil,
            "X" => Self::Temporal(TemporalOp::Next(None)),
            "Y" => Self::Temporal(TemporalOp::Yesterday),
            "Z" => Self::Temporal(TemporalOp::WeakYesterday),
            "F" => Self::BoundedLtl(TemporalOp::Finally(None)),
            "G" => Self::BoundedLtl(TemporalOp::Globally(None)),
            "O" => Self::BoundedLtl(TemporalOp::Once),
            "H" => Self::BoundedLtl(TemporalOp::Historically),
            "U" => Self::Until(UntilOp::Until(None)),
            "S" => Self::Until(UntilOp::Since),
            "V" => Self::Releases(UntilOp::Releases),
            "T" => Self::Releases(UntilOp::Triggered),
            "process" => Self::Process,
            "array" => Self::Array,
            "of" => Self::Of,
            "boolean" => Self::Boolean,
            "word" | "Word" => Self::Word,
            "signed" => Self::Signed,
            "unsigned" => Self::Unsigned,
            "case" => Self::Case,
            "esac" => Self::Esac,
            "init" => Self::Init,
            "next" => Self::Next,
            "self" => Self::This,
            "mod" => Self::Product(BinaryOp::Modulo),
            "union" => Self::Union,
            "in" => Self::In,
            "xor" => Self::Or(BinaryOp::Xor),
            "xnor" => Self::Or(BinaryOp::Xnor),
            _ => word.parse().map_or(Self::Name, Self::Function),
        }
    }

    /// The punctuation at the start of `rest`, with its length.
    pub fn of_punctuation(rest: &[u8]) -> Option<(Self, usize)> {
        Some(match rest {
            [b'<', b'-', b'>', ..] => (Self::Iff, 3),
            [b'-', b'>', ..] => (Self::Implies, 2),
            [b':', b':', ..] => (Self::Concat, 2),
            [b':', b'=', ..] => (Self::Becomes, 2),
            [b'.', b'.', ..] => (Self::Dots, 2),
            [b'<', b'<', ..] => (Self::Shift(BinaryOp::ShiftLeft), 2),
            [b'>', b'>', ..] => (Self::Shift(BinaryOp::ShiftRight), 2),
            [b'!', b'=', ..] => (Self::Comparison(BinaryOp::NotEqual), 2),
            [b'<', b'=', ..] => (Self::Comparison(BinaryOp::AtMost), 2),
            [b'>', b'=', ..] => (Self::Comparison(BinaryOp::AtLeast), 2),
            [b'=', ..] => (Self::Comparison(BinaryOp::Equal), 1),
            [b'<', ..] => (Self::Comparison(BinaryOp::Less), 1),
            [b'>', ..] => (Self::Comparison(BinaryOp::Greater), 1),
            [b'*', ..] => (Self::Product(BinaryOp::Multiply), 1),
            [b'/', ..] => (Self::Product(BinaryOp::Divide), 1),
            [b'|', ..] => (Self::Or(BinaryOp::Or), 1),
            [b'&', ..] => (Self::And, 1),
            [b'!', ..] => (Self::Not, 1),
            [b'+', ..] => (Self::Plus, 1),
            [b'-', ..] => (Self::Minus, 1),
            [b'?', ..] => (Self::Question, 1),
            [b':', ..] => (Self::Colon, 1),
            [b';', ..] => (Self::Semicolon, 1),
            [b',', ..] => (Self::Comma, 1),
            [b'.', ..] => (Self::Dot, 1),
            [b'(', ..] => (Self::OpenParen, 1),
            [b')', ..] => (Self::CloseParen, 1),
            [b'[', ..] => (Self::OpenBracket, 1),
            [b']', ..] => (Self::CloseBracket, 1),
            [b'{', ..] => (Self::OpenBrace, 1),
            [b'}', ..] => (Self::CloseBrace, 1),
            _ => return None,
        })
    }
}
