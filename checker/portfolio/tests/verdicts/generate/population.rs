//! Replicated components and their variables, with expressions that treat all members of a kind alike.

use super::{Dice, set, words};

/// The instances of one module.
pub(super) struct Kind {
    pub name: &'static str,
    pub ids: Vec<String>,
    /// The value of a pointer to nobody.
    pub null: &'static str,
    /// Whether the identities are `1..n`, and so can index arrays.
    pub is_dense: bool,
    pub is_ring: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Flag,
    Phase,
    /// Many bits for few values. Comparing two such variables would only make the tests slow.
    Wide,
    Data,
    /// The identity of a member of this kind.
    Identity(usize),
    /// An identity or null.
    Pointer(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Home {
    Global,
    Input,
    Local(usize),
    Cell(usize),
    Pair(usize),
}

#[derive(Clone)]
pub(super) struct Family {
    pub name: String,
    pub home: Home,
    pub sort: Sort,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Who {
    Me,
    Neighbour,
    Number(usize),
}

/// What an expression may speak of.
#[derive(Clone, Default)]
pub(super) struct Scope {
    /// Members, each with its kind.
    pub members: Vec<(usize, Who)>,
    pub has_inputs: bool,
}

impl Scope {
    pub fn with(&self, kind: usize, who: Who) -> Self {
        Self { members: [&self.members[..], &[(kind, who)]].concat(), ..*self }
    }

    pub fn with_inputs(&self) -> Self {
        Self { has_inputs: true, ..self.clone() }
    }

    fn of_kind(&self, kind: usize) -> Vec<Who> {
        self.members.iter().filter(|member| member.0 == kind).map(|member| member.1).collect()
    }
}

/// In its expressions, `@` stands for the way to `main`.
pub(super) struct Population {
    pub dice: Dice,
    pub kinds: Vec<Kind>,
    pub families: Vec<Family>,
}

impl Population {
    pub fn id(&self, kind: usize, who: Who) -> String {
        match who {
            Who::Me => "me".to_owned(),
            Who::Neighbour => "right.me".to_owned(),
            Who::Number(member) => self.kinds[kind].ids[member].clone(),
        }
    }

    pub fn each(&self, kind: usize, make: impl Fn(Who) -> String) -> Vec<String> {
        self.dice.alike(self.kinds[kind].ids.len(), |member| make(Who::Number(member)))
    }

    /// The values that no permutation changes.
    pub fn constants(&self, sort: Sort) -> Vec<String> {
        match sort {
            Sort::Flag => words("FALSE TRUE"),
            Sort::Phase => words("rest wait work"),
            Sort::Wide => words("0 13"),
            Sort::Data => words("blank"),
            Sort::Identity(_) => Vec::new(),
            Sort::Pointer(kind) => words(self.kinds[kind].null),
        }
    }

    /// The type, which is also a set of values.
    pub fn declared(&self, sort: Sort) -> String {
        match sort {
            Sort::Flag => "boolean".to_owned(),
            Sort::Wide => "0..15".to_owned(),
            Sort::Phase => set(&self.constants(sort)),
            Sort::Data => "{blank, d1, d2, d3}".to_owned(),
            Sort::Identity(kind) | Sort::Pointer(kind) => {
                set(&[self.constants(sort), self.kinds[kind].ids.clone()].concat())
            }
        }
    }

    /// The variable of `family` that belongs to `who`, or for a pair to `who` and `other`.
    pub fn place(&self, Family { name, home, .. }: &Family, who: Who, other: Who) -> String {
        match (*home, who) {
            (Home::Global | Home::Input, _) => format!("@{name}"),
            (Home::Local(_), Who::Me) => name.clone(),
            (Home::Local(_), Who::Neighbour) => format!("right.{name}"),
            (Home::Local(kind), Who::Number(member)) => format!("@{}{member}.{name}", self.kinds[kind].name),
            (Home::Cell(kind), _) => format!("@{name}[{}]", self.id(kind, who)),
            (Home::Pair(kind), _) => format!("@{name}[{}][{}]", self.id(kind, who), self.id(kind, other)),
        }
    }

    /// For each family that `scope` can read, one of its variables.
    fn readable(&self, scope: &Scope) -> Vec<(String, Sort)> {
        let read = |family: &Family| {
            let owners = match family.home {
                Home::Input if !scope.has_inputs => Vec::new(),
                Home::Global | Home::Input => vec![Who::Me],
                Home::Local(kind) | Home::Cell(kind) | Home::Pair(kind) => scope.of_kind(kind),
            };
            (!owners.is_empty())
                .then(|| (self.place(family, self.dice.pick(&owners), self.dice.pick(&owners)), family.sort))
        };
        self.families.iter().filter_map(read).collect()
    }

    /// The single values of `sort` that `scope` can name.
    fn terms(&self, sort: Sort, scope: &Scope) -> Vec<String> {
        let mut terms = self.constants(sort);
        let fits = |found| {
            found == sort && sort != Sort::Wide
                || matches!((found, sort), (Sort::Identity(a), Sort::Pointer(b)) if a == b)
        };
        terms.extend(self.readable(scope).into_iter().filter(|read| fits(read.1)).map(|read| read.0));
        if let Sort::Identity(kind) | Sort::Pointer(kind) = sort {
            terms.extend(scope.of_kind(kind).into_iter().flat_map(|who| [self.id(kind, who), self.id(kind, who)]));
        }
        terms
    }

    /// A value or a set of values to assign to `place`.
    pub fn value(&self, place: &str, sort: Sort, scope: &Scope) -> String {
        let mut terms = self.terms(sort, scope);
        terms.retain(|term| term != place);
        let pointers: Vec<_> =
            self.readable(scope).into_iter().filter(|read| matches!(read.1, Sort::Pointer(_))).collect();
        match (sort, self.dice.below(6)) {
            (Sort::Flag, 0 | 1) => self.condition(scope),
            (Sort::Flag, 2) => format!("!{place}"),
            (Sort::Data, 0 | 1) => "{d1, d2, d3}".to_owned(),
            (Sort::Identity(kind) | Sort::Pointer(kind), throw) if throw == 0 || terms.is_empty() => {
                set(&self.kinds[kind].ids)
            }
            (_, 3) if !pointers.is_empty() => {
                let (pointer, Sort::Pointer(kind)) = self.dice.pick(&pointers) else { unreachable!() };
                let target = |who| {
                    self.dice.pick(
                        &self
                            .terms(sort, &Scope::default().with(kind, who))
                            .into_iter()
                            .chain([place.to_owned()])
                            .collect::<Vec<_>>(),
                    )
                };
                let branches = self.each(kind, |who| format!("{pointer} = {} : {}; ", self.id(kind, who), target(who)));
                format!("case {}TRUE : {place}; esac", branches.concat())
            }
            _ => self.dice.pick(&terms),
        }
    }

    pub fn condition(&self, scope: &Scope) -> String {
        let readable = self.readable(scope);
        if scope.members.len() < 2
            && (readable.is_empty() || self.dice.percent(if scope.members.is_empty() { 75 } else { 25 }))
        {
            return self.quantified(scope);
        }
        if self.dice.percent(15) {
            return format!("({} {} {})", self.condition(scope), self.dice.connective(), self.condition(scope));
        }
        let (place, sort) = self.dice.pick(&readable);
        let mut others = self.terms(sort, scope);
        others.retain(|other| other != &place || sort == Sort::Data);
        others.extend(others.is_empty().then(|| place.clone()));
        format!("({place} {} {})", self.dice.pick(&["=", "!="]), self.dice.pick(&others))
    }

    fn quantified(&self, scope: &Scope) -> String {
        let kind = self.dice.below(self.kinds.len());
        let excluded = scope.of_kind(kind).first().copied().filter(|_| self.dice.percent(50));
        let parts = self.each(kind, |who| {
            let condition = self.condition(&scope.with(kind, who));
            match excluded {
                Some(other) => format!("({} != {} & {condition})", self.id(kind, who), self.id(kind, other)),
                None => condition,
            }
        });
        match self.dice.below(10) {
            0..3 => format!("({})", parts.join(" | ")),
            3..6 => format!("!({})", parts.join(" | ")),
            // Symmetric in meaning, but not in text.
            6 => format!("case {} : TRUE; TRUE : FALSE; esac", parts.join(" : TRUE; ")),
            _ => format!(
                "(count({}) {} {})",
                parts.join(", "),
                self.dice.comparison(),
                1 + self.dice.below(parts.len() - 1)
            ),
        }
    }
}
