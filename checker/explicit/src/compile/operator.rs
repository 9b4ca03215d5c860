//! The arithmetic operators, on integers and on the bits of words.

use symsmv_ir::Op;
use symsmv_jit::Binary::*;
use symsmv_jit::{Builder, Operand, Relation};

fn mask(width: u32) -> i64 {
    (1u64 << width).wrapping_sub(1) as i64
}

/// `op` on `a` and `b`, which are words of `widths` bits or else integers. An operator with one operand ignores `b`.
/// Integers cannot overflow, since lowering refuses what may pass `Value::MAX_INTEGER`.
pub(super) fn apply(code: &mut Builder, op: Op, [a, b]: [Operand; 2], widths: [u32; 2]) -> Operand {
    let width = widths[0];
    let number = |code: &mut Builder, bits: Operand, signed: bool| {
        let unused = if signed { 64 - i64::from(width) } else { 0 };
        let raised = code.binary(ShiftLeft, bits, unused);
        code.binary(ShiftRightSigned, raised, unused)
    };
    let wrapped = |code: &mut Builder, op, a, b| {
        let whole = code.binary(op, a, b);
        code.binary(And, whole, mask(width))
    };
    // No word has 64 bits, so a shift by 63 moves everything out.
    let amount = |code: &mut Builder| code.select(Relation::Below.of(b, i64::from(width)), b, 63);
    match op {
        Op::Xor | Op::BitXor => code.binary(Xor, a, b),
        Op::Negate => code.binary(Subtract, 0, a),
        Op::Multiply => code.binary(Multiply, a, b),
        Op::Divide => code.binary(Divide, a, b),
        Op::Modulo => code.binary(Remainder, a, b),
        Op::WordLess { signed } => {
            let (a, b) = (number(code, a, signed), number(code, b, signed));
            code.flag(Relation::Less.of(a, b))
        }
        Op::BitNot => code.binary(Xor, a, mask(width)),
        Op::BitAnd => code.binary(And, a, b),
        Op::BitOr => code.binary(Or, a, b),
        Op::WordAdd => wrapped(code, Add, a, b),
        Op::WordSubtract => wrapped(code, Subtract, a, b),
        Op::WordMultiply => wrapped(code, Multiply, a, b),
        Op::WordDivide { signed } | Op::WordModulo { signed } => {
            let (a, b) = (number(code, a, signed), number(code, b, signed));
            wrapped(code, if matches!(op, Op::WordDivide { .. }) { Divide } else { Remainder }, a, b)
        }
        Op::ShiftLeft => {
            let amount = amount(code);
            wrapped(code, ShiftLeft, a, amount)
        }
        Op::ShiftRight { signed } => {
            let (a, amount) = (number(code, a, signed), amount(code));
            wrapped(code, ShiftRightSigned, a, amount)
        }
        Op::Concat => {
            let high = code.binary(ShiftLeft, a, i64::from(widths[1]));
            code.binary(Or, high, b)
        }
        Op::Extract { high, low } => {
            let lowered = code.binary(ShiftRight, a, i64::from(low));
            code.binary(And, lowered, mask(high - low + 1))
        }
        Op::Extend { width, signed } => {
            let whole = number(code, a, signed);
            code.binary(And, whole, mask(width))
        }
        Op::ToInt { signed } => number(code, a, signed),
        Op::Not | Op::And | Op::Or | Op::Ite | Op::Equal | Op::Less | Op::Sum => unreachable!("it is no arithmetic"),
    }
}
