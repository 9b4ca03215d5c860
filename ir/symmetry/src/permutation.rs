//! One element of the product of the groups.

use symsmv_ir::{State, VarId};

use super::Group;

/// For each group, the image of each member.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Permutation(Vec<Vec<u32>>);

impl Permutation {
    pub fn identity(groups: &[Group]) -> Self {
        Self(groups.iter().map(Group::all_members).collect())
    }

    /// This, and then `permutation` on the members of group `group`.
    pub fn and(mut self, group: usize, permutation: impl Fn(u32) -> u32) -> Self {
        self.0[group].iter_mut().for_each(|member| *member = permutation(*member));
        self
    }

    /// This, and then `later`.
    pub fn then(self, later: &Self) -> Self {
        later
            .0
            .iter()
            .enumerate()
            .fold(self, |so_far, (group, images)| so_far.and(group, |member| images[member as usize]))
    }

    pub fn inverse(&self) -> Self {
        let mut inverse = self.clone();
        for (images, origins) in self.0.iter().zip(&mut inverse.0) {
            images.iter().zip(0..).for_each(|(&image, member)| origins[image as usize] = member);
        }
        inverse
    }

    /// The groups whose members move, each with the images.
    fn parts(&self) -> impl Iterator<Item = (usize, &[u32])> {
        let moves = |images: &[u32]| images.iter().zip(0..).any(|(&image, member)| image != member);
        self.0.iter().map(Vec::as_slice).enumerate().filter(move |part| moves(part.1))
    }

    /// Where `member` of group `group` goes.
    pub fn member(&self, group: usize, member: u32) -> u32 {
        self.0[group][member as usize]
    }

    /// Where `var` goes.
    pub fn var(&self, groups: &[Group], var: VarId) -> VarId {
        groups.iter().zip(&self.0).fold(var, |var, (group, images)| group.var(var, |member| images[member as usize]))
    }

    /// What the image of `var` holds when `var` holds `value`.
    pub fn value(&self, groups: &[Group], var: VarId, value: i64) -> i64 {
        let step = |(var, value), (group, images): (&Group, &Vec<u32>)| {
            let permutation = |member: u32| images[member as usize];
            (group.var(var, permutation), group.value(var, value, permutation))
        };
        groups.iter().zip(&self.0).fold((var, value), step).1
    }

    pub fn state(&self, groups: &[Group], state: &State) -> State {
        self.parts()
            .fold(state.clone(), |state, (group, images)| groups[group].state(&state, |member| images[member as usize]))
    }
}
