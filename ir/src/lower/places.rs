//! The tree of dotted names.

use rustc_hash::FxHashMap;
use symsmv_frontend::syntax::{Name, SyntaxId, Type};
use symsmv_frontend::{Span, SyntaxTree};

use super::Scope;
use crate::{InstanceId, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PlaceId(u32);

impl PlaceId {
    pub const MAIN: Self = Self(0);

    pub fn number(self) -> u32 {
        self.0
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Field(Name),
    /// Of a name declared as `c[0]`. The cells of an array have no places.
    Index(i64),
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Entity<'a> {
    Instance(InstanceId),
    Variable(&'a Type, Role),
    Define(SyntaxId),
    /// With the actual expression.
    Parameter(SyntaxId),
    /// Of the process with this index.
    Running(usize),
    Selector,
}

#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub entity: Entity<'a>,
    /// Where its expressions are read.
    pub(super) scope: Scope,
    pub span: Span,
}

struct Place<'a> {
    /// Only `main` has none.
    parent: Option<(PlaceId, Key)>,
    depth: usize,
    /// The `a` of `DEFINE a.b` need not be declared.
    declaration: Option<Declaration<'a>>,
    /// Those of its children.
    indices: Vec<i64>,
}

pub struct Places<'a> {
    places: Vec<Place<'a>>,
    children: FxHashMap<(PlaceId, Key), PlaceId>,
    declared: Vec<PlaceId>,
}

impl Default for Places<'_> {
    fn default() -> Self {
        let main = Place { parent: None, depth: 0, declaration: None, indices: Vec::new() };
        Self { places: vec![main], children: FxHashMap::default(), declared: Vec::new() }
    }
}

impl<'a> Places<'a> {
    fn get(&self, place: PlaceId) -> &Place<'a> {
        &self.places[place.0 as usize]
    }

    pub fn child(&self, parent: PlaceId, key: Key) -> Option<PlaceId> {
        self.children.get(&(parent, key)).copied()
    }

    pub fn make_child(&mut self, parent: PlaceId, key: Key) -> PlaceId {
        *self.children.entry((parent, key)).or_insert_with(|| {
            let outer = &mut self.places[parent.0 as usize];
            if let Key::Index(index) = key {
                outer.indices.push(index);
            }
            let depth = outer.depth + 1;
            self.places.push(Place { parent: Some((parent, key)), depth, declaration: None, indices: Vec::new() });
            PlaceId(self.places.len() as u32 - 1)
        })
    }

    pub fn declare(&mut self, place: PlaceId, declaration: Declaration<'a>) {
        self.places[place.0 as usize].declaration = Some(declaration);
        self.declared.push(place);
    }

    pub fn declaration(&self, place: PlaceId) -> Option<Declaration<'a>> {
        self.get(place).declaration
    }

    pub fn entity(&self, place: PlaceId) -> Option<Entity<'a>> {
        Some(self.declaration(place)?.entity)
    }

    /// The places of the entities that are `wanted`, in declared order.
    pub fn declared(&self, wanted: impl Fn(Entity) -> bool) -> Vec<PlaceId> {
        self.declared.iter().copied().filter(|&place| self.entity(place).is_some_and(&wanted)).collect()
    }

    pub fn key(&self, place: PlaceId) -> Option<Key> {
        Some(self.get(place).parent?.1)
    }

    pub fn depth(&self, place: PlaceId) -> usize {
        self.get(place).depth
    }

    pub fn indices(&self, place: PlaceId) -> &[i64] {
        &self.get(place).indices
    }

    /// Every name that has a place, in any instance.
    pub fn all_fields(&self) -> impl Iterator<Item = Name> {
        self.children.keys().filter_map(|key| if let Key::Field(name) = key.1 { Some(name) } else { None })
    }

    /// The names directly in `parent`. This looks at every place.
    pub fn fields(&self, parent: PlaceId) -> impl Iterator<Item = Name> {
        self.places.iter().filter_map(move |place| match place.parent {
            Some((found, Key::Field(name))) if found == parent => Some(name),
            _ => None,
        })
    }

    /// The nearest instance around `place`.
    pub fn owner(&self, place: PlaceId) -> InstanceId {
        let instance = |(outer, _)| match self.entity(outer) {
            Some(Entity::Instance(instance)) => Some(instance),
            _ => None,
        };
        self.ancestry(place).find_map(instance).unwrap_or(InstanceId::MAIN)
    }

    /// The full name, such as `a.c[0].x`.
    pub fn spell(&self, place: PlaceId, tree: &SyntaxTree) -> String {
        let steps: Vec<_> = self.ancestry(place).collect();
        let mut name = String::new();
        for (parent, key) in steps.into_iter().rev() {
            match key {
                Key::Field(field) => {
                    name.extend([if parent == PlaceId::MAIN { "" } else { "." }, tree.spelling(field)])
                }
                Key::Index(index) => name += &format!("[{index}]"),
            }
        }
        name
    }

    fn ancestry(&self, place: PlaceId) -> impl Iterator<Item = (PlaceId, Key)> {
        std::iter::successors(self.get(place).parent, |&(parent, _)| self.get(parent).parent)
    }
}
