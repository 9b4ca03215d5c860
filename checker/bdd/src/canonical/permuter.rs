//! A permutation of members as a substitution of bits.

use symsmv_backends::{Backend, Bdd, Result, Substitution};
use symsmv_encoding::Code;
use symsmv_ir::{Graph, Role, ValueSet, VarId};
use symsmv_symmetry::{Group, Permutation};

use crate::encoding::Encoder;

/// Each bit that a permutation may change, as a function of the original state.
pub(super) struct PermutedBits<B: Backend> {
    pub bits: Substitution<B>,
    /// The states in which the recoded variables have valid codes. Elsewhere `bits` is arbitrary.
    valid: Bdd<B>,
}

impl<B: Backend> PermutedBits<B> {
    pub fn new(encoder: &mut Encoder<B>, graph: &Graph, groups: &[Group], permutation: &Permutation) -> Result<Self> {
        let (manager, layout) = (encoder.manager().clone(), encoder.layout.clone());
        let (mut bits, mut valid) = (Vec::new(), Vec::new());
        manager.charge(graph.variables().len() as u64)?;
        for var in graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input) {
            let (from, to) = (layout.code(var), layout.code(permutation.var(groups, var)));
            let renames = groups.iter().any(|group| group.may_rename(var));
            let rename = |value| permutation.value(groups, var, value);
            if !renames || is_copied(from, to, rename) {
                let flags = from.flags.iter().filter_map(|&(value, flag)| Some((to.flag(rename(value))?, flag)));
                for (target, source) in
                    to.bits.iter().copied().zip(from.bits.iter().copied()).chain(flags).filter(|pair| pair.0 != pair.1)
                {
                    bits.push((target.now(), manager.var(source.now())?));
                }
                continue;
            }
            let values_with = |set: &dyn Fn(i64) -> bool| -> ValueSet {
                graph.values(var).iter().filter(|&value| set(rename(value))).collect()
            };
            for (bit, place) in to.bits.iter().zip(0..) {
                bits.push((
                    bit.now(),
                    encoder.is_in(graph, var.now(), &values_with(&|value| to.number(value) >> place & 1 == 1))?,
                ));
            }
            for &(flagged, bit) in &to.flags {
                bits.push((bit.now(), encoder.is_in(graph, var.now(), &values_with(&|value| value == flagged))?));
            }
            valid.push(encoder.valid(graph, VarId::now(var))?);
        }
        Ok(Self { bits, valid: manager.all(valid)? })
    }
}

/// Whether copying bits implements `rename`: each value keeps its number, and each flagged value stays flagged.
fn is_copied(from: &Code, to: &Code, rename: impl Fn(i64) -> i64) -> bool {
    from.table.len() == to.table.len()
        && (0..from.table.len()).all(|number| from.table.value(number).map(&rename) == to.table.value(number))
        && from.flags.iter().all(|flag| to.flag(rename(flag.0)).is_some())
}

/// Applies one permutation to sets of states.
pub(crate) struct Permuter<B: Backend>(PermutedBits<B>);

impl<B: Backend> Permuter<B> {
    pub fn new(encoder: &mut Encoder<B>, graph: &Graph, groups: &[Group], permutation: &Permutation) -> Result<Self> {
        PermutedBits::new(encoder, graph, groups, &permutation.inverse()).map(Self)
    }

    pub fn apply(&self, states: &Bdd<B>) -> Result<Bdd<B>> {
        states.compose(&self.0.bits)?.and(&self.0.valid)
    }
}
