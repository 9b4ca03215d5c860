//! Arithmetic on vectors of functions. Operands have one width, and results wrap.

use symsmv_system::Result;

use super::logic::{Bits, Logic, Outcome};

type Vector<L> = [<L as Logic>::Function];

/// The bits that two's complement needs for values within `bounds`.
pub fn signed_width(bounds: (i64, i64)) -> usize {
    let width = |value: i64| 65 - (if value < 0 { !value } else { value }).leading_zeros();
    width(bounds.0).max(width(bounds.1)) as usize
}

pub fn constant<L: Logic>(logic: &L, value: i64, width: usize) -> Bits<L> {
    (0..width).map(|place| logic.constant(value >> place.min(63) & 1 == 1)).collect()
}

pub fn resize<L: Logic>(logic: &L, bits: &Vector<L>, width: usize, signed: bool) -> Bits<L> {
    let filler = bits.last().filter(|_| signed).cloned().unwrap_or_else(|| logic.constant(false));
    bits.iter().chain(std::iter::repeat(&filler)).take(width).cloned().collect()
}

pub fn not<L: Logic>(logic: &L, bits: &Vector<L>) -> Bits<L> {
    bits.iter().map(|bit| logic.not(bit)).collect()
}

pub fn bitwise<L: Logic>(
    logic: &L,
    a: &Vector<L>,
    b: &Vector<L>,
    op: impl Fn(&L, &L::Function, &L::Function) -> Outcome<L>,
) -> Result<Bits<L>> {
    a.iter().zip(b).map(|(a, b)| op(logic, a, b)).collect()
}

pub fn choose<L: Logic>(
    logic: &L,
    condition: &L::Function,
    then: &Vector<L>,
    otherwise: &Vector<L>,
) -> Result<Bits<L>> {
    bitwise(logic, then, otherwise, |logic, then, otherwise| logic.ite(condition, then, otherwise))
}

pub fn add<L: Logic>(logic: &L, a: &Vector<L>, b: &Vector<L>, carry: bool) -> Result<Bits<L>> {
    let mut carry = logic.constant(carry);
    let mut sum = Vec::with_capacity(a.len());
    for (left, right) in a.iter().zip(b) {
        let differ = logic.xor(left, right)?;
        sum.push(logic.xor(&differ, &carry)?);
        if sum.len() < a.len() {
            carry = logic.ite(&differ, &carry, left)?;
        }
    }
    Ok(sum)
}

pub fn subtract<L: Logic>(logic: &L, a: &Vector<L>, b: &Vector<L>) -> Result<Bits<L>> {
    add(logic, a, &not(logic, b), true)
}

pub fn negate<L: Logic>(logic: &L, bits: &Vector<L>) -> Result<Bits<L>> {
    subtract(logic, &constant(logic, 0, bits.len()), bits)
}

pub fn less<L: Logic>(logic: &L, a: &Vector<L>, b: &Vector<L>, signed: bool) -> Outcome<L> {
    let mut less = logic.constant(false);
    for (place, (left, right)) in a.iter().zip(b).enumerate() {
        less = logic.ite(&logic.xor(left, right)?, if signed && place + 1 == a.len() { left } else { right }, &less)?;
    }
    Ok(less)
}

pub fn multiply<L: Logic>(logic: &L, a: &Vector<L>, b: &Vector<L>) -> Result<Bits<L>> {
    let zero = logic.constant(false);
    let rows = |bits: &Vector<L>| bits.iter().filter(|&bit| *bit != zero).count();
    let (a, b) = if rows(a) < rows(b) { (b, a) } else { (a, b) };
    let mut product = constant(logic, 0, a.len());
    for (place, factor) in b.iter().enumerate().filter(|row| *row.1 != zero) {
        let sum = add(logic, &product[place..], &a[..a.len() - place], false)?;
        let upper = choose(logic, factor, &sum, &product[place..])?;
        product.splice(place.., upper);
    }
    Ok(product)
}

/// The quotient rounded towards zero and the remainder, both 0 for a divisor of 0.
pub fn divide<L: Logic>(logic: &L, a: &Vector<L>, b: &Vector<L>, signed: bool) -> Result<(Bits<L>, Bits<L>)> {
    let (width, never) = (a.len(), logic.constant(false));
    let negate_if = |condition: &L::Function, bits: &Vector<L>| {
        if *condition == never { Ok(bits.to_vec()) } else { choose(logic, condition, &negate(logic, bits)?, bits) }
    };
    let [a_negative, b_negative] = [a, b].map(|bits| if signed { &bits[width - 1] } else { &never });
    let (dividend, divisor) = (negate_if(a_negative, a)?, resize(logic, &negate_if(b_negative, b)?, width + 1, false));
    let (mut quotient, mut remainder) = (Vec::new(), constant(logic, 0, width));
    for bit in dividend.into_iter().rev() {
        remainder.insert(0, bit);
        let fits = logic.not(&less(logic, &remainder, &divisor, false)?);
        remainder = choose(logic, &fits, &subtract(logic, &remainder, &divisor)?, &remainder)?;
        remainder.pop();
        quotient.insert(0, fits);
    }
    let (defined, zero) = (logic.any(b.to_vec())?, constant(logic, 0, width));
    let quotient = choose(logic, &defined, &negate_if(&logic.xor(a_negative, b_negative)?, &quotient)?, &zero)?;
    Ok((quotient, choose(logic, &defined, &negate_if(a_negative, &remainder)?, &zero)?))
}

/// `bits` moved towards the first by the unsigned `amount`, with `filler` coming in at the end.
pub fn shift_down<L: Logic>(logic: &L, mut bits: Bits<L>, amount: &Vector<L>, filler: &L::Function) -> Result<Bits<L>> {
    for (place, digit) in amount.iter().enumerate() {
        let distance = 1 << place.min(32);
        let moved: Vec<_> = (0..bits.len()).map(|at| bits.get(at + distance).unwrap_or(filler).clone()).collect();
        bits = choose(logic, digit, &moved, &bits)?;
    }
    Ok(bits)
}

/// For each `k` up to `most`, whether at least `k` of `conditions` hold.
pub fn at_least<L: Logic>(logic: &L, mut conditions: Bits<L>, most: usize) -> Result<Bits<L>> {
    conditions.sort_by_cached_key(|condition| std::cmp::Reverse(logic.level(condition)));
    let mut reached: Vec<_> = (0..=most).map(|count| logic.constant(count == 0)).collect();
    for condition in conditions {
        for count in (1..=most).rev() {
            reached[count] = logic.ite(&condition, &reached[count - 1], &reached[count])?;
        }
    }
    Ok(reached)
}
