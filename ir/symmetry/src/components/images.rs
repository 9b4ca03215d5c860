//! What the groups do to the components. Nothing here is taken on trust from the code that cut the components.
//!
//! A component's steps are those of the model that meet its *selection*: some values of inputs, some rules, or some
//! disjuncts of TRANS. A verified permutation keeps the model's steps, so it maps one component to another if it maps
//! the selection of the one to that of the other. That is compared on the normal form.
//!
//! Take a ring of four with the rules `set(0..3)` and `flip(0..1)`. Member 0 has `{set(0), flip(0)}`, and turning it by
//! two gives `{set(2), flip(0)}`. Member 2 has only `{set(2)}`, so it is no image, and its steps are built directly.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use symsmv_ir::{ExprId, Model, VarId};

use super::component::{Component, Steps};
use crate::{Group, GroupKind, Renamer};

/// The members that a component moves with: `(m, m)` for a single member `m`, or else the first two.
pub(super) type Owners = (u32, u32);

/// The steps of a component are those of the component `original`, under `Group::transport(member)` of `group`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComponentImage {
    pub original: usize,
    pub group: usize,
    pub member: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Selection {
    /// Sorted, like `rules`.
    inputs: Vec<(VarId, i64)>,
    /// Values of the selector, of which one must be selected.
    rules: Vec<i64>,
    disjuncts: ExprId,
}

/// The checked claims about each component.
#[derive(Clone, Debug)]
pub(super) struct Images {
    images: Vec<Option<ComponentImage>>,
    /// The owners of each component, by group. Only a group that permutes the components is listed.
    owners: Vec<SmallVec<[(usize, Owners); 1]>>,
}

impl Images {
    pub fn check(model: &mut Model, groups: &[Group], components: &[Component]) -> Self {
        let proposed: Vec<_> = components.iter().map(|component| proposed_owners(model, groups, component)).collect();
        let selections: Vec<_> = components.iter().map(|component| Selection::of(model, component)).collect();
        let positions = selections.iter().zip(0..).collect();
        let mut checker = Checker { model, selections: &selections, positions, proposed: &proposed };
        let images = (0..components.len()).map(|component| checker.as_image(groups, component)).collect();
        let mut is_owning = vec![false; groups.len()];
        proposed.iter().flatten().for_each(|&(index, _)| is_owning[index] = true);
        let permutes: Vec<_> = groups
            .iter()
            .enumerate()
            .map(|(index, group)| is_owning[index] && checker.permutes(index, group))
            .collect();
        let owners = proposed.iter().map(|all| all.iter().copied().filter(|owners| permutes[owners.0]).collect());
        Self { images, owners: owners.collect() }
    }

    pub fn image(&self, component: usize) -> Option<ComponentImage> {
        self.images[component]
    }

    pub fn owners(&self, component: usize) -> &[(usize, Owners)] {
        &self.owners[component]
    }
}

/// A process is proposed for the owners of its selector value, in every group.
fn proposed_owners(model: &Model, groups: &[Group], component: &Component) -> Vec<(usize, Owners)> {
    let selected = component.inputs.iter().find(|input| Some(input.0) == model.selector);
    let owners = |(index, group): (usize, &Group)| {
        let of_process = selected.and_then(|&(selector, value)| group.value_owners(selector, value));
        of_process.map(|owners| (index, owners)).or(component.proposed_owners.filter(|owners| owners.0 == index))
    };
    groups.iter().enumerate().filter_map(owners).collect()
}

impl Selection {
    fn of(model: &Model, component: &Component) -> Self {
        let (rules, disjuncts) = match &component.steps {
            Steps::Process(_) => (Vec::new(), ExprId::TRUE),
            Steps::Disjuncts(_, own) => (Vec::new(), *own),
            Steps::Rules(rules) => (rules.iter().map(|&at| model.processes[at].selected_by).collect(), ExprId::TRUE),
        };
        Self { inputs: component.inputs.clone(), rules, disjuncts }.sorted()
    }

    fn sorted(mut self) -> Self {
        self.inputs.sort_unstable();
        self.rules.sort_unstable();
        self
    }

    fn renamed(&self, model: &mut Model, renamer: &mut Renamer) -> Self {
        let input = |&(var, value): &(VarId, i64)| (renamer.var(var), renamer.value(var, value));
        let rule = |&value: &i64| model.selector.map_or(value, |selector| renamer.value(selector, value));
        let (inputs, rules) = (self.inputs.iter().map(input).collect(), self.rules.iter().map(rule).collect());
        Self { inputs, rules, disjuncts: renamer.expr(&mut model.graph, self.disjuncts) }.sorted()
    }
}

struct Checker<'a> {
    model: &'a mut Model,
    selections: &'a [Selection],
    positions: FxHashMap<&'a Selection, usize>,
    proposed: &'a [Vec<(usize, Owners)>],
}

impl Checker<'_> {
    /// The component that has exactly the renamed steps of `component`.
    fn renamed(&mut self, component: usize, renamer: &mut Renamer) -> Option<usize> {
        self.positions.get(&self.selections[component].renamed(self.model, renamer)).copied()
    }

    fn as_image(&mut self, groups: &[Group], component: usize) -> Option<ComponentImage> {
        let mut later_members =
            self.proposed[component].iter().filter(|(_, owners)| owners.0 == owners.1 && owners.0 > 0);
        later_members.find_map(|&(index, (member, _))| {
            let group = &groups[index];
            let back =
                group.transport(if group.kind() == GroupKind::Rotation { group.size() - member } else { member });
            let original = self.renamed(component, &mut Renamer::new(group, &back))?;
            Some(ComponentImage { original, group: index, member }).filter(|_| original != component)
        })
    }

    /// Whether each generator maps a member's components to those of its image, keeps the owners in all other groups,
    /// and fixes each component that has no owner in this group.
    fn permutes(&mut self, index: usize, group: &Group) -> bool {
        let proposed = self.proposed;
        let own = |component: usize| proposed[component].iter().find(|owners| owners.0 == index).map(|owners| owners.1);
        let others = |component: usize| proposed[component].iter().filter(move |owners| owners.0 != index);
        group.generators(&group.all_members()).iter().all(|images| {
            let permutation = |member: u32| images[member as usize];
            let mut renamer = Renamer::new(group, &permutation);
            (0..self.selections.len()).all(|component| {
                let Some(image) = self.renamed(component, &mut renamer) else { return false };
                let follows = match own(component) {
                    None => self.selections[image] == self.selections[component],
                    Some((first, second)) if first == second => own(image) == Some([permutation(first); 2].into()),
                    Some(_) => own(image).is_some_and(|(first, second)| first != second),
                };
                follows && others(component).eq(others(image))
            })
        })
    }
}
