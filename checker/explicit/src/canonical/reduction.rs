//! What all threads of a search share about its group.

use std::sync::Arc;

use symsmv_core::{Shortcut, Tuner};
use symsmv_ir::Graph;
use symsmv_jit::{Builder, Program};
use symsmv_symmetry::{CanonicalForm, Group, GroupKind, Permutation, Subgroup};

use super::compiled::CompiledOrder;
use super::moves;
use super::pieces::Pieces;
use super::sorter::{MEMBER_BITS, Sorter};
use super::tables::Tables;
use crate::state::{Coding, Packing};

/// An element of the groups that are not sorted: an earlier one, and then a generator.
pub(super) struct Element {
    pub permutation: Permutation,
    pub earlier: usize,
    /// The routine that appends the image of its input under the generator.
    pub routine: usize,
}

/// Soundness of `EnumeratedGroup`: groups that are not sorted are enumerated if the product of their orders is at most
/// `most_enumerated`. Every element is applied to the state and the image is sorted, so each candidate is in the orbit.
/// The greatest candidate is taken, so the representative is unique whenever the sort's result is.
pub(crate) struct Reduction<'a> {
    pub groups: &'a [Group],
    /// The part of the task's subgroup that is sorted or enumerated.
    pub subgroup: Subgroup,
    /// Whether that is less than the task's subgroup.
    pub lacks_a_group: bool,
    /// The binary logarithm of the order of `subgroup`.
    pub log_order: f64,
    pub packing: Packing,
    pub program: Program,
    /// The numbering of the members, if some group is sorted.
    pub(super) form: Option<CanonicalForm>,
    /// The numbers of the free members of each sorted group.
    pub(super) free: Vec<Vec<u32>>,
    is_sorted: Vec<bool>,
    /// Empty if no group is sorted.
    pub(super) tables: Arc<Tables>,
    pub(super) compiled: Option<CompiledOrder>,
    /// The identity comes first.
    pub(super) elements: Vec<Element>,
}

impl<'a> Reduction<'a> {
    pub fn new(graph: &Graph, groups: &'a [Group], allowed: &Subgroup, codings: Arc<[Coding]>, tuner: &Tuner) -> Self {
        let mut subgroup = allowed.clone();
        let rings = subgroup.0.iter_mut().zip(groups).filter(|pair| pair.1.kind() == GroupKind::Rotation);
        rings.for_each(|pair| pair.0.clear());
        let form = (!subgroup.is_trivial()).then(|| CanonicalForm::new(graph, groups, &subgroup)).flatten();
        let form = form.filter(|form| form.colours().len() < 1 << MEMBER_BITS);
        if form.is_some() {
            tuner.note(Shortcut::RefinedOrder);
        } else {
            subgroup = Subgroup::trivial(groups);
        }
        let is_sorted = subgroup.0.iter().map(|free| free.len() > 1).collect();
        let tables = form.as_ref().map_or_else(Tables::default, |form| Tables::new(graph, form, codings.clone()));
        let pieces = form.as_ref().filter(|_| tuner.allows(Shortcut::CompiledOrder));
        let pieces = pieces.and_then(|form| Pieces::new(graph, form, &tables, &codings, tuner.most_compiled_moves));
        let packing = Packing::new(graph, codings, pieces.iter().flat_map(|it| &it.list).map(|piece| &piece.vars[..]));
        let mut program = Program::default();
        let compiled = pieces.zip(form.as_ref()).map(|(pieces, form)| {
            tuner.note(Shortcut::CompiledOrder);
            CompiledOrder::new(&pieces, form, &packing, &mut program)
        });
        let mut this = Self {
            groups,
            subgroup,
            lacks_a_group: false,
            log_order: 0.0,
            packing,
            program,
            free: form.as_ref().map_or(Vec::new(), CanonicalForm::free_members),
            form,
            is_sorted,
            tables: tables.into(),
            compiled,
            elements: vec![Element { permutation: Permutation::identity(groups), earlier: 0, routine: 0 }],
        };
        for (index, free) in allowed.0.iter().enumerate() {
            let order = groups[index].order_on(free.len()) * this.elements.len();
            if this.subgroup.0[index].is_empty() && free.len() > 1 && order <= tuner.most_enumerated.into() {
                tuner.note(Shortcut::EnumeratedGroup);
                this.enumerate(graph, index, free);
            }
        }
        Self {
            lacks_a_group: this.subgroup.order(groups) < allowed.order(groups),
            log_order: this.subgroup.log_order(groups),
            ..this
        }
    }

    /// Closes `elements` under the permutations of `free` in the group at `index`.
    fn enumerate(&mut self, graph: &Graph, index: usize, free: &[u32]) {
        let (groups, packing) = (self.groups, &self.packing);
        self.subgroup.0[index] = free.to_vec();
        let generators = Vec::from_iter(groups[index].generators(free).into_iter().map(|images| {
            let generator = Permutation::identity(groups).and(index, |member| images[member as usize]);
            let moves = moves::of_permutation(graph, groups, &packing.codings, &generator);
            let mut code = Builder::new(packing.width, packing.width);
            moves::image(&mut code, packing, &moves).into_iter().enumerate().for_each(|(at, word)| code.put(at, word));
            code.append();
            (generator, self.program.add(code.finish(0)))
        }));
        let mut earlier = 0;
        while earlier < self.elements.len() {
            for &(ref generator, routine) in &generators {
                let permutation = self.elements[earlier].permutation.clone().then(generator);
                if self.elements.iter().all(|known| known.permutation != permutation) {
                    self.elements.push(Element { permutation, earlier, routine });
                }
            }
            earlier += 1;
        }
    }

    pub(super) fn sorter(&self) -> Sorter {
        Sorter::new(self.tables.clone(), self.free.clone(), self.packing.fields.len())
    }

    /// The number that the tables have for a member, if its group is sorted.
    pub fn number(&self, group: usize, member: u32) -> Option<u32> {
        self.form.as_ref().filter(|_| self.is_sorted[group]).map(|form| form.number(group, member))
    }

    /// The number of words in a `Canonicaliser::route`.
    pub fn route_width(&self) -> usize {
        1 + self.free.iter().map(Vec::len).sum::<usize>()
    }

    /// The permutation that a `Canonicaliser::route` stands for.
    pub fn permutation(&self, route: &[u64]) -> Permutation {
        let first = self.elements[route[0] as usize].permutation.clone();
        let Some(form) = &self.form else { return first };
        let mut places = Vec::from_iter(0..form.colours().len() as u32);
        self.free
            .iter()
            .flatten()
            .zip(&route[1..])
            .for_each(|(&member, &place)| places[member as usize] = place as u32);
        first.then(&form.permutation(self.groups, &places))
    }
}
