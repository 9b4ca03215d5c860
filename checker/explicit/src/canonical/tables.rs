//! What permutations of members do to the codes of a state, in tables.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use symsmv_ir::Graph;
use symsmv_symmetry::{CanonicalForm, mix};

use crate::state::{Change, Code, Coding, UNKNOWN};

/// A variable or a value that moves: one of a family that is indexed by members.
struct Indexed {
    family: u64,
    /// The members that index the variable or value, each with its stride in `Tables::points`.
    members: Box<[(u32, u32)]>,
    /// The first two of `members`, padded with stride 0, so that most look-ups need no loop.
    pair: [(u32, u32); 2],
    base: usize,
}

/// A range in `Tables::members`.
type Members = (u32, u32);

/// What permutations do to one variable.
#[derive(Default)]
struct Motion {
    blank: Code,
    index: Option<Indexed>,
    /// For each code, how its value is renamed. Empty if no value is.
    values: Vec<Option<Indexed>>,
}

/// The facts about one variable.
struct Subject {
    blank: Code,
    hash: u64,
    members: Members,
    /// The kind and the members for each code, if some are renamed.
    by_code: Vec<(u64, Members)>,
}

/// A variable that moves or whose values are renamed, with a code other than its blank (see `Tables::moving`).
#[derive(Clone, Copy)]
pub(crate) struct Fact {
    pub change: Change,
    /// A hash that is equal for all images of the fact.
    pub kind: u64,
    members: Members,
}

impl Fact {
    /// Whether the fact is about several members.
    pub fn is_link(&self) -> bool {
        self.members.1 - self.members.0 > 1
    }

    pub fn with_kind(&self, kind: u64) -> Self {
        Self { kind, ..*self }
    }
}

#[derive(Default)]
pub(crate) struct Tables {
    /// The state variables that move or whose values are renamed, each with its blank: the code of its least value that
    /// is not renamed. Most cells of a relation are blank, and permutations map blanks to blanks.
    pub moving: Vec<(usize, Code)>,
    /// By variable, like `subjects`.
    motions: Vec<Motion>,
    subjects: Vec<Option<Subject>>,
    members: Vec<u32>,
    /// The variables and values of all families.
    points: Vec<i64>,
    codings: Arc<[Coding]>,
    /// For each member, its colour before any fact.
    pub colours: Vec<u64>,
}

impl Tables {
    pub fn new(graph: &Graph, form: &CanonicalForm, codings: Arc<[Coding]>) -> Self {
        let (mut points, mut bases) = (Vec::new(), FxHashMap::default());
        let mut indexed = |(family, members): (u32, &[u32]), point: i64| {
            let (mut size, mut first, mut own) = (1, 0, 0);
            let mut with_stride = |&member: &u32| {
                let (group, stride) = (form.peers(member), size);
                (size, first, own) =
                    (size * group.len(), first + group.start as usize * size, own + member as usize * size);
                (member, stride as u32)
            };
            let members: Box<[_]> = members.iter().map(&mut with_stride).collect();
            let pair = [0, 1].map(|at| members.get(at).copied().unwrap_or((0, 0)));
            let start = *bases.entry(family).or_insert_with(|| {
                points.resize(points.len() + size, 0);
                points.len() - size
            });
            points[start + own - first] = point;
            Indexed { family: family.into(), members, pair, base: start.wrapping_sub(first) }
        };
        let mut motions = Vec::from_iter(codings.iter().map(|_| Motion::default()));
        let mut subjects = Vec::from_iter(codings.iter().map(|_| None));
        let (mut moving, mut members) = (Vec::new(), Vec::new());
        for &(var, class) in form.vars() {
            let index = form.var_index(var).map(|index| indexed(index, var.index() as i64));
            let values = graph.values(var).iter().take_while(|_| class.is_some());
            let renamed = |value| form.value_index(class?, value).map(|index| indexed(index, value));
            let mut values: Vec<_> = values.map(renamed).collect();
            if values.iter().all(Option::is_none) {
                values.clear();
            }
            let blank = if values.is_empty() { Some(0) } else { values.iter().position(Option::is_none) };
            // If every value is renamed, the blank is a code that no state has.
            let motion = Motion { blank: blank.map_or(UNKNOWN - 1, |code| code as Code), index, values };
            let subject = Subject::new(var.index(), &motion, &codings[var.index()], &mut members);
            moving.push((var.index(), subject.blank));
            (motions[var.index()], subjects[var.index()]) = (motion, Some(subject));
        }
        Self { moving, motions, subjects, members, points, codings, colours: form.colours().to_vec() }
    }

    #[inline(always)]
    fn look_up(&self, point: &Indexed, image: impl Fn(u32) -> u32) -> i64 {
        let step =
            |at: usize, &(member, stride): &(u32, u32)| at.wrapping_add(image(member) as usize * stride as usize);
        let at = step(step(point.base, &point.pair[0]), &point.pair[1]);
        self.points[if point.members.len() > 2 { point.members[2..].iter().fold(at, step) } else { at }]
    }

    #[inline(always)]
    pub fn fact(&self, change @ (var, code): Change) -> Option<Fact> {
        let subject = self.subjects.get(var)?.as_ref().filter(|subject| subject.blank != code)?;
        let listed = subject.by_code.get(code as usize).copied();
        let (kind, members) = listed.unwrap_or_else(|| (mix(subject.hash, code), subject.members));
        Some(Fact { change, kind, members })
    }

    /// The members that `fact` is about.
    #[inline(always)]
    pub fn members(&self, fact: &Fact) -> &[u32] {
        &self.members[fact.members.0 as usize..fact.members.1 as usize]
    }

    /// Joins the kind of `fact` to the colour of each of its members, rotated by the member's position in the fact.
    /// Sums of up to 16 kinds do not wrap, so one more fact moves a member past few others in the order.
    #[inline(always)]
    pub fn colour(&self, fact: &Fact, colours: &mut [u64], join: impl Fn(u64, u64) -> u64) {
        let mut kind = fact.kind;
        for &member in self.members(fact) {
            colours[member as usize] = join(colours[member as usize], kind >> 4);
            kind = kind.rotate_left(13);
        }
    }

    /// The members that index the variable or the value of a change, even if the code is the blank.
    #[inline]
    pub fn mentioned(&self, (var, code): Change) -> &[u32] {
        let Some(Some(subject)) = self.subjects.get(var) else { return &[] };
        let (start, end) = subject.by_code.get(code as usize).map_or(subject.members, |listed| listed.1);
        &self.members[start as usize..end as usize]
    }

    /// The image of a variable and its code under the permutation `image` of the members.
    #[inline(always)]
    pub fn carry(&self, (var, code): Change, image: impl Fn(u32) -> u32 + Copy) -> Change {
        let Motion { index, values, .. } = &self.motions[var];
        let target = index.as_ref().map_or(var, |index| self.look_up(index, image) as usize);
        let number = match values.get(code as usize) {
            None => return (target, code),
            Some(None) => self.codings[var].number(code),
            Some(Some(value)) => self.look_up(value, image),
        };
        (target, self.codings[target].code(number).expect("a symmetry keeps the domains"))
    }

    /// Whether a permutation may change the code of `var`.
    pub fn is_renamed(&self, var: usize) -> bool {
        !self.motions[var].values.is_empty()
    }

    #[inline(always)]
    pub fn blank(&self, var: usize) -> Code {
        self.motions[var].blank
    }

    /// The bits in which the code of a fact differs from the blank. Inverting them adds the fact, or takes it away.
    #[inline(always)]
    pub fn beside_blank(&self, (var, code): Change) -> Change {
        (var, code ^ self.blank(var))
    }
}

impl Subject {
    fn new(var: usize, Motion { blank, index, values }: &Motion, coding: &Coding, all: &mut Vec<u32>) -> Self {
        let mut list = |value: &Option<Indexed>| {
            let mut own: Vec<_> = index.iter().chain(value).flat_map(|point| &point.members).map(|it| it.0).collect();
            // A variable and its value may be indexed by the same member.
            own.dedup();
            all.extend(&own);
            ((all.len() - own.len()) as u32, all.len() as u32)
        };
        let (hash, members) = (index.as_ref().map_or(!(var as u64), |index| index.family), list(&None));
        let by_code = values.iter().zip(0..).map(|(value, code)| match value {
            Some(renamed) => {
                let both = list(value);
                (mix(hash, renamed.family ^ u64::from(both.1 - both.0) << 56), both)
            }
            // The variables of one family may have different codes for a value.
            None => (mix(hash, coding.number(code) as u64), members),
        });
        Self { blank: *blank, hash, members, by_code: by_code.collect() }
    }
}
