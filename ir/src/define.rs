//! The defines, which only traces need: the expressions hold their meaning.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Domain, Evaluator, ExprId, InstanceId, Model};

/// What a define reads, as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    State,
    Inputs,
    /// The next state, or both inputs and the current state.
    Step,
}

/// A define, or one cell of an array that is defined.
#[derive(Debug)]
pub struct Define {
    pub name: String,
    pub instance: InstanceId,
    pub reach: Reach,
    pub(crate) place: u32,
    pub(crate) values: Values,
    /// It tells only how values are spelled.
    pub(crate) domain: Domain,
    /// Where it has no value.
    pub(crate) failure: ExprId,
}

#[derive(Debug)]
pub(crate) enum Values {
    One(ExprId),
    Range(i64, i64),
    Union(Vec<Values>),
    /// Those of the first guard that holds.
    Case(Vec<(ExprId, Values)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reader {
    Property(u32),
    /// A define or a parameter.
    Place(u32),
}

#[derive(Debug, Default)]
pub struct Defines {
    /// In declared order.
    pub list: Vec<Define>,
    /// The names of `list` and of the variables with a single value, as NuSMV orders them in a trace.
    pub nusmv_order: Vec<String>,
    /// Who mentions which place.
    pub(crate) mentions: Vec<(Reader, u32)>,
}

impl Defines {
    /// For each of `list`, whether `property` reads it, perhaps through others.
    pub fn read_by(&self, property: usize) -> Vec<bool> {
        let mut mentioned: FxHashMap<_, Vec<_>> = FxHashMap::default();
        self.mentions.iter().for_each(|&(reader, place)| mentioned.entry(reader).or_default().push(place));
        let (mut read, mut pending) = (FxHashSet::default(), vec![Reader::Property(property as u32)]);
        while let Some(reader) = pending.pop() {
            let places = mentioned.remove(&reader).unwrap_or_default();
            pending.extend(places.into_iter().filter(|&place| read.insert(place)).map(Reader::Place));
        }
        self.list.iter().map(|define| read.contains(&define.place)).collect()
    }
}

impl Define {
    /// As NuSMV prints it, with commas between the members of a set. `None` where it has no value.
    pub fn spell(&self, model: &Model, evaluator: &mut Evaluator) -> Option<String> {
        (!evaluator.holds(self.failure)).then(|| self.members(&self.values, model, evaluator).join(", "))
    }

    fn members(&self, values: &Values, model: &Model, evaluator: &mut Evaluator) -> Vec<String> {
        match values {
            Values::One(expr) => vec![model.spell_in(&self.domain, &evaluator.value(*expr))],
            Values::Range(low, high) => vec![format!("{low} .. {high}")],
            Values::Union(parts) => {
                let mut seen = FxHashSet::default();
                let members = parts.iter().flat_map(|part| self.members(part, model, evaluator));
                members.filter(|member| seen.insert(member.clone())).collect()
            }
            Values::Case(arms) => {
                let taken = arms.iter().find(|arm| evaluator.holds(arm.0));
                taken.map_or(Vec::new(), |arm| self.members(&arm.1, model, evaluator))
            }
        }
    }
}
