//! Circuits over vectors of diagrams, least significant bit first. Operands have one width, and results wrap.

use symsmv_backends::{Backend, Bdd, Manager, Result};

pub(super) type Bits<B> = Vec<Bdd<B>>;

/// The bits that two's complement needs for values within `bounds`.
pub(super) fn signed_width(bounds: (i64, i64)) -> usize {
    let width = |value: i64| 65 - (if value < 0 { !value } else { value }).leading_zeros();
    width(bounds.0).max(width(bounds.1)) as usize
}

pub(super) fn constant<B: Backend>(manager: &Manager<B>, value: i64, width: usize) -> Bits<B> {
    (0..width).map(|place| manager.constant(value >> place.min(63) & 1 == 1)).collect()
}

pub(super) fn resize<B: Backend>(manager: &Manager<B>, bits: &[Bdd<B>], width: usize, signed: bool) -> Bits<B> {
    let filler = bits.last().filter(|_| signed).cloned().unwrap_or_else(|| manager.constant(false));
    bits.iter().chain(std::iter::repeat(&filler)).take(width).cloned().collect()
}

pub(super) fn not<B: Backend>(bits: &[Bdd<B>]) -> Bits<B> {
    bits.iter().map(Bdd::not).collect()
}

pub(super) fn bitwise<B: Backend>(
    a: &[Bdd<B>],
    b: &[Bdd<B>],
    op: impl Fn(&Bdd<B>, &Bdd<B>) -> Result<Bdd<B>>,
) -> Result<Bits<B>> {
    a.iter().zip(b).map(|(a, b)| op(a, b)).collect()
}

pub(super) fn choose<B: Backend>(condition: &Bdd<B>, then: &[Bdd<B>], otherwise: &[Bdd<B>]) -> Result<Bits<B>> {
    bitwise(then, otherwise, |then, otherwise| condition.ite(then, otherwise))
}

pub(super) fn add<B: Backend>(a: &[Bdd<B>], b: &[Bdd<B>], carry: bool) -> Result<Bits<B>> {
    let mut carry = a[0].manager().constant(carry);
    let mut sum = Vec::with_capacity(a.len());
    for (left, right) in a.iter().zip(b) {
        let differ = left.xor(right)?;
        sum.push(differ.xor(&carry)?);
        if sum.len() < a.len() {
            carry = differ.ite(&carry, left)?;
        }
    }
    Ok(sum)
}

pub(super) fn subtract<B: Backend>(a: &[Bdd<B>], b: &[Bdd<B>]) -> Result<Bits<B>> {
    add(a, &not(b), true)
}

pub(super) fn negate<B: Backend>(bits: &[Bdd<B>]) -> Result<Bits<B>> {
    subtract(&constant(bits[0].manager(), 0, bits.len()), bits)
}

pub(super) fn less<B: Backend>(a: &[Bdd<B>], b: &[Bdd<B>], signed: bool) -> Result<Bdd<B>> {
    let mut less = a[0].manager().constant(false);
    for (place, (left, right)) in a.iter().zip(b).enumerate() {
        less = left.xor(right)?.ite(if signed && place + 1 == a.len() { left } else { right }, &less)?;
    }
    Ok(less)
}

pub(super) fn multiply<B: Backend>(a: &[Bdd<B>], b: &[Bdd<B>]) -> Result<Bits<B>> {
    let rows = |bits: &[Bdd<B>]| bits.iter().filter(|bit| !bit.is_false()).count();
    let (a, b) = if rows(a) < rows(b) { (b, a) } else { (a, b) };
    let mut product = constant(a[0].manager(), 0, a.len());
    for (place, factor) in b.iter().enumerate().filter(|row| !row.1.is_false()) {
        let upper = choose(factor, &add(&product[place..], &a[..a.len() - place], false)?, &product[place..])?;
        product.splice(place.., upper);
    }
    Ok(product)
}

/// The quotient rounded towards zero and the remainder, both 0 for a divisor of 0.
pub(super) fn divide<B: Backend>(a: &[Bdd<B>], b: &[Bdd<B>], signed: bool) -> Result<(Bits<B>, Bits<B>)> {
    let (manager, width) = (a[0].manager(), a.len());
    let negate_if = |condition: &Bdd<B>, bits: &[Bdd<B>]| {
        if condition.is_false() { Ok(bits.to_vec()) } else { choose(condition, &negate(bits)?, bits) }
    };
    let [a_negative, b_negative] =
        [a, b].map(|bits| if signed { bits[width - 1].clone() } else { manager.constant(false) });
    let (dividend, divisor) =
        (negate_if(&a_negative, a)?, resize(manager, &negate_if(&b_negative, b)?, width + 1, false));
    let (mut quotient, mut remainder) = (Vec::new(), constant(manager, 0, width));
    for bit in dividend.into_iter().rev() {
        remainder.insert(0, bit);
        let fits = less(&remainder, &divisor, false)?.not();
        remainder = choose(&fits, &subtract(&remainder, &divisor)?, &remainder)?;
        remainder.pop();
        quotient.insert(0, fits);
    }
    let (defined, zero) = (manager.any(b.to_vec())?, constant(manager, 0, width));
    let quotient = choose(&defined, &negate_if(&a_negative.xor(&b_negative)?, &quotient)?, &zero)?;
    Ok((quotient, choose(&defined, &negate_if(&a_negative, &remainder)?, &zero)?))
}

/// `bits` moved towards the first by the unsigned `amount`, with `filler` coming in at the end.
pub(super) fn shift_down<B: Backend>(mut bits: Bits<B>, amount: &[Bdd<B>], filler: &Bdd<B>) -> Result<Bits<B>> {
    for (place, digit) in amount.iter().enumerate() {
        let distance = 1 << place.min(32);
        let moved: Vec<_> = (0..bits.len()).map(|at| bits.get(at + distance).unwrap_or(filler).clone()).collect();
        bits = choose(digit, &moved, &bits)?;
    }
    Ok(bits)
}

/// For each `k` up to `most`, whether at least `k` of `conditions` hold.
pub(super) fn at_least<B: Backend>(manager: &Manager<B>, mut conditions: Bits<B>, most: usize) -> Result<Bits<B>> {
    conditions.sort_by_cached_key(|condition| std::cmp::Reverse(condition.top_level()));
    let mut reached: Vec<_> = (0..=most).map(|count| manager.constant(count == 0)).collect();
    for condition in conditions {
        for count in (1..=most).rev() {
            reached[count] = condition.ite(&reached[count - 1], &reached[count])?;
        }
    }
    Ok(reached)
}
