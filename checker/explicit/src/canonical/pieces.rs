//! A small state as pieces that permutations move whole, and pointers that they rename.
//!
//! The variables with the same owners form pieces, which are packed side by side. With `pc[i]`, `flag[i]`, `next[i]` and
//! `sent[i][j]`, member `i` has the plain piece `(pc[i], flag[i], sent[i][i])` and the pointer piece `(next[i])`, and
//! each pair has the plain piece `(sent[i][j])`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use symsmv_ir::{Graph, VarId};
use symsmv_symmetry::CanonicalForm;

use super::moves::{self, Move};
use super::tables::Tables;
use crate::state::{Code, Coding};

/// A piece of several variables has at most this many bits, so that pieces fill the words well.
const WIDEST_PIECE: u32 = 32;
/// The most members of a group and codes of a pointer, since the position of either must fit into a few bits.
pub(super) const MOST_INDEXED: usize = 64;

pub(super) struct Piece {
    pub owners: Vec<u32>,
    pub vars: Vec<VarId>,
    /// For each of `vars`, the number of its orbit. The images of a piece have the same numbers.
    pub families: Vec<u64>,
    /// For each of `vars`, its position in `Pieces::pointers`. Empty in a plain piece.
    pub pointers: Vec<usize>,
}

/// How the codes of a variable stand for members.
#[derive(PartialEq, Eq)]
pub(super) struct Pointer {
    pub codes: usize,
    /// Each chain is a position in `Pieces::free`, and a code for each free member there. No other code is renamed.
    pub chains: Vec<(usize, Vec<Code>)>,
}

impl Pointer {
    /// The codes that stand for no free member.
    pub fn fixed_codes(&self) -> impl Iterator<Item = Code> {
        (0..self.codes as Code).filter(|code| self.chains.iter().all(|chain| !chain.1.contains(code)))
    }
}

/// The exchange of the free members at `at` and `at + 1` of a group.
pub(super) struct Exchange {
    pub group: usize,
    pub at: usize,
    pub moves: Vec<Move>,
}

pub(super) struct Pieces {
    /// The free members of each sorted group.
    pub free: Vec<Vec<u32>>,
    pub list: Vec<Piece>,
    pub pointers: Vec<Pointer>,
    pub exchanges: Vec<Exchange>,
}

impl Pieces {
    /// `None` if more than `most` variables move, or if some are renamed otherwise than as pointers.
    pub fn new(graph: &Graph, form: &CanonicalForm, tables: &Tables, codings: &[Coding], most: usize) -> Option<Self> {
        let free = form.free_members();
        let members = free.iter().map(|free| form.peers(free[0]).len());
        if form.vars().len() > most || members.clone().sum::<usize>() > MOST_INDEXED / 2 {
            return None;
        }
        let mut exchanges = Vec::new();
        for (group, members) in free.iter().enumerate() {
            for (at, pair) in members.windows(2).enumerate() {
                exchanges.push(Exchange { group, at, moves: moves::of_exchange(tables, codings, (pair[0], pair[1])) });
            }
        }
        let mut this = Self { free, list: Vec::new(), pointers: Vec::new(), exchanges };
        let (mut by_family, mut by_owners) = (FxHashMap::default(), BTreeMap::<_, Vec<_>>::new());
        for (at, &(var, _)) in form.vars().iter().enumerate() {
            let (family, owners) = form.var_index(var).map_or((!u64::from(var.0), &[][..]), |it| (it.0.into(), it.1));
            let shape = (codings[var.index()].len(), this.pointer(at, codings[var.index()].len())?);
            if *by_family.entry(family).or_insert(shape) != shape {
                return None;
            }
            by_owners.entry((owners, shape.1.is_some())).or_default().push((family, var, shape.1));
        }
        by_owners.remove(&(&[], false));
        for ((owners, _), mut vars) in by_owners {
            vars.sort_unstable();
            let mut bits = WIDEST_PIECE;
            for (family, var, pointer) in vars {
                bits += graph.width(var);
                if bits > WIDEST_PIECE {
                    let (vars, families, pointers) = Default::default();
                    this.list.push(Piece { owners: owners.to_vec(), vars, families, pointers });
                    bits = graph.width(var);
                }
                let piece = this.list.last_mut()?;
                piece.vars.push(var);
                piece.families.push(family);
                piece.pointers.extend(pointer);
            }
        }
        Some(this)
    }

    /// The position in `pointers` of the moving variable at `at`, which has `codes` codes, or `Some(None)` if it is plain.
    fn pointer(&mut self, at: usize, codes: u64) -> Option<Option<usize>> {
        if self.exchanges.iter().all(|exchange| exchange.moves[at].codes.is_empty()) {
            return Some(None);
        }
        let renamed = |exchange: &Exchange, code: Code| *exchange.moves[at].codes.get(code as usize).unwrap_or(&code);
        let mut pointer = Pointer { codes: Some(codes as usize).filter(|&it| it <= MOST_INDEXED)?, chains: Vec::new() };
        for own in self.exchanges.chunk_by(|a, b| a.group == b.group) {
            // Only the first exchange renames the first member's code. Of two members, either may have the lower code.
            let is_first = |&code: &Code| match own.get(1) {
                Some(second) => renamed(&own[0], code) != code && renamed(second, code) == code,
                None => renamed(&own[0], code) > code,
            };
            for first in (0..codes).filter(is_first) {
                let mut chain = vec![first];
                own.iter().for_each(|exchange| chain.push(renamed(exchange, chain[exchange.at])));
                pointer.chains.push((own[0].group, chain));
            }
        }
        let chained: usize = pointer.chains.iter().map(|chain| chain.1.len()).sum();
        let is_explained = |exchange: &Exchange| {
            let mut expected = Vec::from_iter(0..codes);
            for (_, chain) in pointer.chains.iter().filter(|chain| chain.0 == exchange.group) {
                expected.swap(chain[exchange.at] as usize, chain[exchange.at + 1] as usize);
            }
            (0..codes).map(|code| renamed(exchange, code)).eq(expected)
        };
        if chained + pointer.fixed_codes().count() != pointer.codes || !self.exchanges.iter().all(is_explained) {
            return None;
        }
        let position = self.pointers.iter().position(|known| *known == pointer).unwrap_or(self.pointers.len());
        self.pointers.extend((position == self.pointers.len()).then_some(pointer));
        Some(Some(position))
    }

    /// The sorted group of a free member, and its position there.
    pub fn locate(&self, member: u32) -> Option<(usize, usize)> {
        self.free.iter().enumerate().find_map(|(group, free)| Some((group, free.binary_search(&member).ok()?)))
    }
}
