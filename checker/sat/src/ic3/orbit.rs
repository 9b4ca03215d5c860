//! The images of a cube under the permutations that keep the initial states.
//!
//! `holds[1] & !replied[1][2]` names two members. Its images come from trying each member for the first and each other
//! member for the second, however many permutations there are. A search for an image that contains a given state tries
//! for the first only the members `i` with `holds[i]` in that state.

use std::ops::ControlFlow;

use symsmv_aig::Meter;
use symsmv_symmetry::{Group, GroupKind, Permutation, Subgroup, swap};

use super::cube::{Cube, Fact};

pub(super) struct Orbit<'a> {
    groups: &'a [Group],
    subgroup: &'a Subgroup,
    /// The free members that the cube names, each with its group. Member 0 stands for a whole ring.
    members: Vec<(usize, u32)>,
    /// `facts[n]` has the facts whose images are determined by the images of `members[..n]`, and not by fewer.
    facts: Vec<Vec<Fact>>,
}

impl<'a> Orbit<'a> {
    pub fn new(groups: &'a [Group], subgroup: &'a Subgroup, cube: &[Fact]) -> Self {
        let mut orbit = Self { groups, subgroup, members: Vec::new(), facts: vec![Vec::new()] };
        for &fact in cube {
            let mut needed = 0;
            for (index, (group, free)) in groups.iter().zip(&subgroup.0).enumerate().filter(|entry| entry.1.1.len() > 1)
            {
                for member in fact.owners(group).filter(|member| free.binary_search(member).is_ok()) {
                    let member = (index, if group.kind() == GroupKind::Rotation { 0 } else { member });
                    if !orbit.members.contains(&member) {
                        orbit.members.push(member);
                        orbit.facts.push(Vec::new());
                    }
                    needed = needed.max(1 + orbit.members.iter().take_while(|&&other| other != member).count());
                }
            }
            orbit.facts[needed].push(fact);
        }
        orbit
    }

    /// The number of ways to map `members` to distinct free members. Several ways may give the same image.
    pub fn placements(&self) -> usize {
        let choices = self.members.iter().enumerate().map(|(at, &(group, _))| {
            self.subgroup.0[group].len() - self.members[..at].iter().filter(|earlier| earlier.0 == group).count()
        });
        choices.fold(1, usize::saturating_mul)
    }

    /// Each image once.
    pub fn images(&self, meter: &Meter) -> Vec<Cube> {
        let mut images = Vec::new();
        let _ = self.place(0, &Permutation::identity(self.groups), meter, &mut |_| Some(true), &mut |image| {
            images.push(image);
            ControlFlow::Continue(())
        });
        images.sort_unstable();
        images.dedup();
        images
    }

    /// An image of which each fact `holds`, if one is found by testing at most `most` facts.
    pub fn find(&self, mut most: usize, meter: &Meter, holds: impl Fn(Fact) -> bool) -> Option<Cube> {
        let (mut found, identity) = (None, Permutation::identity(self.groups));
        let test = &mut |fact| {
            most = most.checked_sub(1)?;
            Some(holds(fact))
        };
        let _ = self.place(0, &identity, meter, test, &mut |image| {
            found = Some(image).filter(|image| image.iter().all(|&fact| holds(fact)));
            ControlFlow::Break(())
        });
        found
    }

    /// Tries all images for `members[placed..]`. `test` prunes a branch with `Some(false)`, and stops all with `None`.
    fn place(
        &self,
        placed: usize,
        permutation: &Permutation,
        meter: &Meter,
        test: &mut dyn FnMut(Fact) -> Option<bool>,
        visit: &mut dyn FnMut(Cube) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        meter.add(4 * (1 + self.facts[placed].len() * self.groups.len()) as u64);
        for fact in &self.facts[placed] {
            match test(fact.image(self.groups, permutation)) {
                None => return ControlFlow::Break(()),
                Some(false) => return ControlFlow::Continue(()),
                Some(true) => {}
            }
        }
        let Some(&(group, member)) = self.members.get(placed) else {
            let mut image: Cube =
                self.facts.iter().flatten().map(|fact| fact.image(self.groups, permutation)).collect();
            image.sort_unstable();
            return visit(image);
        };
        let is_taken = |target| {
            self.members[..placed]
                .iter()
                .any(|&(other, earlier)| other == group && permutation.member(group, earlier) == target)
        };
        for &target in self.subgroup.0[group].iter().filter(|&&target| !is_taken(target)) {
            let moved = match self.groups[group].kind() {
                GroupKind::Rotation => permutation.clone().and(group, self.groups[group].transport(target)),
                _ => permutation.clone().and(group, swap(permutation.member(group, member), target)),
            };
            self.place(placed + 1, &moved, meter, test, visit)?;
        }
        ControlFlow::Continue(())
    }
}
