//! The code that colours the free members and sorts them.
//!
//! A colour starts as a hash of the facts about one member. While a group has ties, each of its members adds up the
//! facts that link it to others, each a product of a constant for the fact and the others' colours.
//!
//! The low `COUNT_BITS` of a colour are 1 if the member is tied, and otherwise 0. Those of a constant are 1. So the low
//! bits of the sum count the member's links to tied members, at no extra cost. If no tied member has such a link, the
//! ties that remain are between interchangeable members. If some has and no tie was broken, it is individualised.

use symsmv_jit::Binary::{Add, And, Multiply, Or, ShiftLeft, ShiftRight, Subtract, Xor};
use symsmv_jit::Relation::{Below, Equal, HasBit};
use symsmv_jit::{Array, Builder, Condition, Operand, Temp};
use symsmv_symmetry::mix;

use super::pointers_of;
use crate::canonical::pieces::{MOST_INDEXED, Piece, Pieces, Pointer};
use crate::state::Packing;

const COUNT_BITS: i64 = 10;
const COUNT: i64 = (1 << COUNT_BITS) - 1;
/// In place of a key, if no member has a link to a tied one.
const NOBODY: i64 = -1;

/// A random constant whose count is 1.
fn factor(kind: u64, role: usize) -> i64 {
    mix(mix(kind, 1), role as u64) as i64 & !COUNT | 1
}

/// The variables for one sorted group.
struct Members {
    colours: Vec<Temp>,
    /// For each member, twice its pointers to itself. Those are counted at both ends, but are no links.
    loops: Vec<Operand>,
    /// The colours in order, each with its member's position in the low bits.
    keys: Vec<Temp>,
    ties: Temp,
    /// The least key of a tied member with a link to a tied one, or `NOBODY` once the order is final.
    linked: Temp,
}

struct Colouring<'a> {
    code: &'a mut Builder,
    pieces: &'a Pieces,
    packing: &'a Packing,
    values: &'a [Operand],
    groups: Vec<Members>,
}

/// For each group `Members::keys`; a `Sorted` that counts only the instructions in loops; and the size of those loops.
pub(super) fn sorted_keys(
    code: &mut Builder,
    pieces: &Pieces,
    packing: &Packing,
    values: &[Operand],
) -> (Vec<Vec<Temp>>, Operand, u64) {
    let mut this = Colouring { code, pieces, packing, values, groups: Vec::new() };
    (0..pieces.free.len()).for_each(|group| this.start(group));
    let (linked, unlinked): (Vec<_>, Vec<_>) = (0..pieces.free.len()).partition(|&group| this.has_links(group));
    unlinked.into_iter().for_each(|group| this.sort(group, false));
    let before = this.code.size();
    let mut result = if linked.is_empty() { Operand::Const(0) } else { this.refine(&linked).into() };
    let looped = this.code.size() - before;
    for group in &this.groups {
        let twice = this.code.binary(ShiftLeft, group.ties, 1);
        result = this.code.binary(Add, result, twice);
    }
    (this.groups.into_iter().map(|group| group.keys).collect(), result, looped)
}

impl Colouring<'_> {
    fn add_product(&mut self, sum: &mut Operand, a: impl Into<Operand>, b: impl Into<Operand>) {
        let product = self.code.binary(Multiply, a, b);
        *sum = self.code.binary(Add, *sum, product);
    }

    /// A colour that is far from linear in `sum`, with a count of 0.
    fn scramble(&mut self, sum: Operand) -> Operand {
        let high = self.code.binary(ShiftRight, sum, 31);
        let folded = self.code.binary(Xor, sum, high);
        let spread = self.code.binary(Multiply, folded, 0x5851_F42D_4C95_7F2D);
        self.code.binary(And, spread, !COUNT)
    }

    /// A stand-in for the `value` of a plain piece. The high bits of a wide one would meet few random bits of a factor.
    fn spread(&mut self, piece: &Piece, value: Operand) -> Operand {
        if super::field_of(piece, self.packing).width <= 20 {
            return value;
        }
        let mixed = self.scramble(value);
        let high = self.code.binary(ShiftRight, mixed, 32);
        self.code.binary(Xor, mixed, high)
    }

    /// Colours the members of `group` by their plain pieces, the global pointers to them, and their own to themselves.
    fn start(&mut self, group: usize) {
        let (Self { pieces, packing, values, .. }, mut colours, mut loops) = (&*self, Vec::new(), Vec::new());
        let (pieces, packing, values) = (*pieces, *packing, *values);
        for (at, &member) in pieces.free[group].iter().enumerate() {
            let (mut sum, mut own_loops) = (Operand::Const(factor(0, group)), Operand::Const(0));
            for (piece, &value) in pieces.list.iter().zip(values).filter(|it| it.0.owners.iter().all(|&m| m == member))
            {
                if piece.pointers.is_empty() {
                    let value = self.spread(piece, value);
                    self.add_product(&mut sum, value, factor(piece.families[0], 0));
                }
                for ((pointer, family, _), var) in pointers_of(piece, packing).zip(&piece.vars) {
                    let chains = pieces.pointers[pointer].chains.iter().enumerate();
                    for (number, (_, chain)) in chains.filter(|chain| chain.1.0 == group) {
                        let target = packing.fields[var.index()].read(self.code);
                        let is_target = self.code.flag(Equal.of(target, chain[at] as i64));
                        self.add_product(&mut sum, is_target, factor(family, number));
                        self.add_product(&mut own_loops, is_target, 2 * piece.owners.len() as i64);
                    }
                }
            }
            let colour = self.scramble(sum);
            colours.push(self.code.variable(colour));
            loops.push(own_loops);
        }
        let keys = colours.iter().map(|_| self.code.variable(0)).collect();
        self.groups.push(Members { colours, loops, keys, ties: self.code.variable(-1), linked: self.code.variable(0) });
    }

    fn is_link(piece: &Piece) -> bool {
        piece.owners.len() + piece.pointers.len().min(1) > 1
    }

    fn has_links(&self, group: usize) -> bool {
        let Pieces { free, list, pointers, .. } = self.pieces;
        list.iter().filter(|piece| Self::is_link(piece)).any(|piece| {
            piece.owners.iter().any(|owner| free[group].contains(owner))
                || piece.pointers.iter().any(|&at| pointers[at].chains.iter().any(|chain| chain.0 == group))
        })
    }

    /// Sorts the keys of `group` by Batcher's merge exchange, and counts its ties. With `marks_ties`, the colours get
    /// their counts.
    fn sort(&mut self, group: usize, marks_ties: bool) {
        let (count, Self { code, groups, .. }) = (self.pieces.free[group].len(), self);
        let Members { colours, keys: sorted, ties, .. } = &groups[group];
        let mut keys = Vec::from_iter(colours.iter().zip(0..).map(|(&colour, at)| code.binary(Or, colour, at)));
        for (low, high) in sorting_network(count) {
            let (a, b) = (keys[low], keys[high]);
            (keys[low], keys[high]) = (code.select(Below.of(a, b), a, b), code.select(Below.of(a, b), b, a));
        }
        let (mut sum, mut are_equal) = (Operand::Const(0), vec![Operand::Const(0); count + 1]);
        for at in 1..count {
            let difference = code.binary(Xor, keys[at - 1], keys[at]);
            are_equal[at] = code.flag(Below.of(difference, MOST_INDEXED as i64));
            sum = code.binary(Add, sum, are_equal[at]);
        }
        code.set(*ties, sum);
        sorted.iter().zip(&keys).for_each(|(&temp, &key)| code.set(temp, key));
        if marks_ties {
            let (are_tied, untied) = (code.array(count), code.label());
            code.branch(Equal.of(sum, 0), untied);
            for (&key, beside) in keys.iter().zip(are_equal.windows(2)) {
                let is_tied = code.binary(Or, beside[0], beside[1]);
                code.store(are_tied, key, is_tied);
            }
            for (&colour, at) in colours.iter().zip(0..) {
                let is_tied = code.load(are_tied, at);
                code.update(colour, Or, is_tied);
            }
            code.place(untied);
        }
    }

    /// Sorts and refines the `linked` groups until their orders are final. Returns a `Sorted` without ties.
    fn refine(&mut self, linked: &[usize]) -> Temp {
        // Each second round breaks a tie, unless two hashes collide.
        let most_rounds = 2 * self.groups.iter().map(|group| group.keys.len() as i64).sum::<i64>() + 2;
        let (result, round) = (self.code.variable(0), self.code.variable(0));
        let (again, end) = (self.code.label(), self.code.label());
        self.code.place(again);
        let (progress, all_linked) = (self.code.variable(0), self.code.variable(NOBODY));
        for &group in linked {
            let (sorting, next, Members { ties, linked, .. }) =
                (self.code.label(), self.code.label(), &self.groups[group]);
            let (ties, linked) = (*ties, *linked);
            self.code.branch(Equal.of(linked, NOBODY), next);
            self.code.branch(Equal.of(round, 0), sorting);
            self.counted(result, |this| this.listen(group));
            self.code.place(sorting);
            let earlier_ties = self.code.variable(ties);
            self.counted(result, |this| this.sort(group, true));
            let (broken, open) =
                (self.code.binary(Xor, earlier_ties, ties), self.code.select(Equal.of(ties, 0), NOBODY, linked));
            self.code.update(progress, Or, broken);
            self.code.set(linked, open);
            self.code.update(all_linked, And, open);
            self.code.place(next);
        }
        self.code.branch(Equal.of(all_linked, NOBODY), end);
        self.code.update(round, Add, 1);
        let is_late = self.code.flag(!Below.of(round, most_rounds));
        self.code.update(result, Or, is_late);
        self.code.branch(Condition::nonzero(is_late), end);
        self.code.branch(Condition::nonzero(progress), again);
        self.code.update(result, Or, 1);
        for &group in linked {
            let (Members { colours, linked, .. }, next) = (&self.groups[group], self.code.label());
            self.code.branch(Equal.of(*linked, NOBODY), next);
            let chosen = self.code.binary(And, *linked, COUNT);
            for (&colour, at) in colours.iter().zip(0..) {
                let shift = self.code.select(Equal.of(chosen, at), factor(0, 0) - 1, 0);
                self.code.update(colour, Add, shift);
            }
            self.code.jump(again);
            self.code.place(next);
        }
        self.code.place(end);
        result
    }

    /// Adds the instructions of `build` to the count in `result` whenever they run.
    fn counted(&mut self, result: Temp, build: impl FnOnce(&mut Self)) {
        let before = self.code.size();
        build(self);
        self.code.update(result, Add, ((self.code.size() - before) << 8) as i64);
    }

    fn colour(&self, member: u32) -> Operand {
        let pinned = Operand::Const(factor(member.into(), usize::MAX) - 1);
        self.pieces.locate(member).map_or(pinned, |(group, at)| self.groups[group].colours[at].into())
    }

    /// One colour for a tuple of members, with a count of 1 if any is tied.
    fn joint_colour(&mut self, members: &[u32]) -> Operand {
        if let [only] = *members {
            return self.colour(only);
        }
        let (mut sum, mut any) = (Operand::Const(0), Operand::Const(0));
        for (role, &member) in members.iter().enumerate() {
            self.add_product(&mut sum, self.colour(member), factor(0, role));
            any = self.code.binary(Or, any, self.colour(member));
        }
        let (joint, is_tied) = (self.scramble(sum), self.code.binary(And, any, 1));
        self.code.binary(Or, joint, is_tied)
    }

    /// For each code of `pointer`, the colour of what it stands for.
    fn target_colours(&mut self, pointer: &Pointer) -> Array {
        let colours = self.code.array(pointer.codes);
        pointer.fixed_codes().for_each(|code| self.code.store(colours, code as i64, factor(code, 0) - 1));
        for (number, (group, chain)) in pointer.chains.iter().enumerate() {
            for (&code, &colour) in chain.iter().zip(&self.groups[*group].colours) {
                let colour = self.code.binary(Multiply, colour, if number == 0 { 1 } else { factor(1, number) });
                self.code.store(colours, code as i64, colour);
            }
        }
        colours
    }

    /// Gives the members of `group` new colours by their links, and sets `Members::linked`.
    fn listen(&mut self, group: usize) {
        let (pieces, values) = (self.pieces, self.values);
        let links = || pieces.list.iter().zip(values.iter().copied()).filter(|pair| Self::is_link(pair.0));
        let (mut targets, mut sums) = (vec![None; pieces.pointers.len()], Vec::new());
        for member in &pieces.free[group] {
            let mut sum = Operand::Const(0);
            for (piece, value) in links() {
                if let Some(role) = piece.owners.iter().position(|owner| owner == member) {
                    let heard = self.heard_by_owner(piece, value, role, &mut targets);
                    sum = self.code.binary(Add, sum, heard);
                }
            }
            sums.push(sum);
        }
        for (position, pointer) in pieces.pointers.iter().enumerate() {
            let chains = || pointer.chains.iter().enumerate().filter(|chain| chain.1.0 == group);
            let pointing = || links().filter(|pair| pair.0.pointers.contains(&position));
            if chains().next().is_none() || pointing().next().is_none() {
                continue;
            }
            let heard = self.code.array(pointer.codes);
            chains().flat_map(|chain| &chain.1.1).for_each(|&code| self.code.store(heard, code as i64, 0));
            for (piece, value) in pointing() {
                let owners = self.joint_colour(&piece.owners);
                for (_, family, shift) in pointers_of(piece, self.packing).filter(|it| it.0 == position) {
                    let target = self.code.binary(ShiftRight, value, shift);
                    let mut sum = self.code.load(heard, target);
                    self.add_product(&mut sum, owners, factor(family, usize::MAX));
                    self.code.store(heard, target, sum);
                }
            }
            for (number, (_, chain)) in chains() {
                for (sum, &code) in sums.iter_mut().zip(chain) {
                    let own = self.code.load(heard, code as i64);
                    self.add_product(sum, own, factor(position as u64, number));
                }
            }
        }
        let mut least = Operand::Const(NOBODY);
        for (at, sum) in sums.into_iter().enumerate() {
            let (colour, loops) = (self.groups[group].colours[at], self.groups[group].loops[at]);
            let (count, whole) = (self.code.binary(And, sum, COUNT), self.code.binary(Subtract, sum, colour));
            let finer = self.scramble(whole);
            let key = self.code.binary(Or, finer, at as i64);
            let key = self.code.select(Equal.of(count, loops), NOBODY, key);
            let key = self.code.select(HasBit.of(colour, 0), key, NOBODY);
            least = self.code.select(Below.of(key, least), key, least);
            self.code.set(colour, finer);
        }
        self.code.set(self.groups[group].linked, least);
    }

    /// What the owner at `role` hears of a link. `targets` caches `target_colours` for each pointer.
    fn heard_by_owner(&mut self, piece: &Piece, value: Operand, role: usize, targets: &mut [Option<Array>]) -> Operand {
        let (pieces, packing, mut pointed, mut blank) = (self.pieces, self.packing, Operand::Const(0), Some(0));
        for (pointer, family, shift) in pointers_of(piece, packing) {
            let colours = *targets[pointer].get_or_insert_with(|| self.target_colours(&pieces.pointers[pointer]));
            let target = self.code.binary(ShiftRight, value, shift);
            let colour = self.code.load(colours, target);
            self.add_product(&mut pointed, colour, factor(family, role));
            let none = pieces.pointers[pointer].fixed_codes().next();
            blank = blank.zip(none).map(|(blank, none)| blank | (none as i64) << shift);
        }
        if piece.owners.len() == 1 {
            return pointed;
        }
        // What the piece says has a count of 1, unless it is blank and so says nothing.
        let kind = factor(piece.families[0], role);
        let said = if piece.pointers.is_empty() && super::field_of(piece, packing).width == 1 {
            self.code.binary(Multiply, value, kind)
        } else {
            let mut content = pointed;
            if piece.pointers.is_empty() {
                let value = self.spread(piece, value);
                content = self.code.binary(Multiply, value, kind);
            }
            let content = self.scramble(content);
            let content = self.code.binary(Or, content, 1);
            blank.map_or(content, |blank| self.code.select(Equal.of(value, blank), 0, content))
        };
        let others = self.joint_colour(&[&piece.owners[..role], &piece.owners[role + 1..]].concat());
        let mut heard = self.code.binary(And, pointed, COUNT);
        self.add_product(&mut heard, said, others);
        heard
    }
}

/// The comparators of Batcher's merge exchange for `count` keys (Knuth, TAOCP 5.2.2, Algorithm M).
fn sorting_network(count: usize) -> Vec<(usize, usize)> {
    let (mut comparators, half) = (Vec::new(), count.next_power_of_two() / 2);
    for bit in std::iter::successors(Some(half), |bit| Some(bit / 2)).take_while(|&bit| bit > 0) {
        let later = std::iter::successors(Some(half), |span| Some(span / 2)).take_while(|&span| span > bit);
        for (distance, wanted) in [(bit, 0)].into_iter().chain(later.map(|span| (span - bit, bit))) {
            let lows = (0..count.saturating_sub(distance)).filter(|low| low & bit == wanted);
            comparators.extend(lows.map(|low| (low, low + distance)));
        }
    }
    comparators
}

#[cfg(test)]
mod tests {
    use super::sorting_network;

    /// A network that sorts all sequences of zeros and ones sorts all sequences.
    #[test]
    fn the_network_sorts() {
        for count in 1..=13 {
            let network = sorting_network(count);
            for pattern in 0..1 << count {
                let mut keys = Vec::from_iter((0..count).map(|at| pattern >> at & 1));
                for &(low, high) in &network {
                    (keys[low], keys[high]) = (keys[low] & keys[high], keys[low] | keys[high]);
                }
                assert!(keys.is_sorted(), "{pattern:b} of {count}");
            }
        }
    }
}
