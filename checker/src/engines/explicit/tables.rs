//! What permutations of members do to the codes of a state, in tables.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use symsmv_ir::Graph;
use symsmv_ir::symmetry::{CanonicalForm, mix};

use super::coding::{Change, Code, Coding, UNKNOWN};

/// A variable or a value that moves: one of a family that is indexed by members.
struct Indexed {
    family: u64,
    /// Each with its stride in the table.
    members: SmallVec<[(u32, u32); 2]>,
    base: usize,
}

/// What permutations do to one variable.
#[derive(Default)]
struct Motion {
    index: Option<Indexed>,
    /// By code; empty if none is renamed.
    values: Vec<Option<Indexed>>,
}

/// That a variable which moves, or whose values are renamed, has a code other than its blank.
pub(super) struct Fact {
    pub change: Change,
    /// A hash that is the same for all its images.
    pub kind: u64,
    pub members: SmallVec<[u32; 4]>,
}

#[derive(Default)]
pub(super) struct Tables {
    /// The state variables that move or whose values are renamed, each with its blank: the code of its least value
    /// that is not renamed. Most cells of a relation have that one, and permutations map blanks to blanks.
    pub moving: Vec<(usize, Code)>,
    /// By variable, like `blanks`.
    motions: Vec<Motion>,
    blanks: Vec<Option<Code>>,
    /// The variables and values of all families.
    points: Vec<i64>,
    codings: Rc<[Coding]>,
    /// For each member, its colour before any fact.
    pub colours: Vec<u64>,
}

impl Tables {
    pub fn new(graph: &Graph, form: &CanonicalForm, codings: Rc<[Coding]>) -> Self {
        let (mut points, mut bases) = (Vec::new(), FxHashMap::default());
        let mut indexed = |(family, members): (u32, &[u32]), point: i64| {
            let (mut size, mut first, mut own) = (1, 0, 0);
            let mut with_stride = |&member: &u32| {
                let (group, stride) = (form.peers(member), size);
                (size, first, own) =
                    (size * group.len(), first + group.start as usize * size, own + member as usize * size);
                (member, stride as u32)
            };
            let members = members.iter().map(&mut with_stride).collect();
            let start = *bases.entry(family).or_insert_with(|| {
                points.resize(points.len() + size, 0);
                points.len() - size
            });
            points[start + own - first] = point;
            Indexed { family: family.into(), members, base: start.wrapping_sub(first) }
        };
        let mut motions = Vec::from_iter(codings.iter().map(|_| Motion::default()));
        let (mut moving, mut blanks) = (Vec::new(), vec![None; codings.len()]);
        for &(var, class) in form.vars() {
            let index = form.var_index(var).map(|index| indexed(index, var.index() as i64));
            let values = graph.values(var).iter().take_while(|_| class.is_some());
            let renamed = |value| form.value_index(class?, value).map(|index| indexed(index, value));
            let mut values: Vec<_> = values.map(renamed).collect();
            if values.iter().all(Option::is_none) {
                values.clear();
            }
            let blank = if values.is_empty() { Some(0) } else { values.iter().position(Option::is_none) };
            // Where there is none, a code that no state has stands in.
            let blank = blank.map_or(UNKNOWN - 1, |code| code as Code);
            moving.push((var.index(), blank));
            (motions[var.index()], blanks[var.index()]) = (Motion { index, values }, Some(blank));
        }
        Self { moving, motions, blanks, points, codings, colours: form.colours().to_vec() }
    }

    #[inline(always)]
    fn look_up(&self, point: &Indexed, image: impl Fn(u32) -> u32) -> i64 {
        let step =
            |at: usize, &(member, stride): &(u32, u32)| at.wrapping_add(image(member) as usize * stride as usize);
        self.points[point.members.iter().fold(point.base, step)]
    }

    #[inline(always)]
    pub fn fact(&self, change @ (var, code): Change) -> Option<Fact> {
        self.blanks.get(var)?.filter(|&blank| blank != code)?;
        let Motion { index, values } = &self.motions[var];
        let mut members = SmallVec::new();
        let mut family = |point: &Indexed| {
            point.members.iter().for_each(|member| members.push(member.0));
            point.family
        };
        let subject = index.as_ref().map_or(!(var as u64), &mut family);
        let value = match values.get(code as usize) {
            Some(Some(value)) => family(value) ^ 1 << 62,
            // The variables of one family may have different codes for a value.
            Some(None) => self.codings[var].number(code) as u64,
            None => code,
        };
        Some(Fact { change, kind: mix(subject, value), members })
    }

    /// The variable that a state variable goes to, and its code there.
    #[inline(always)]
    pub fn carry(&self, (var, code): Change, image: impl Fn(u32) -> u32 + Copy) -> Change {
        let Motion { index, values } = &self.motions[var];
        let target = index.as_ref().map_or(var, |index| self.look_up(index, image) as usize);
        let number = match values.get(code as usize) {
            None => return (target, code),
            Some(None) => self.codings[var].number(code),
            Some(Some(value)) => self.look_up(value, image),
        };
        (target, self.codings[target].code(number).expect("a symmetry keeps the domains"))
    }

    /// The writes that permute a state, given those of its facts that are about a member which moves.
    #[inline(always)]
    pub fn permute(&self, facts: &[Change], image: impl Fn(u32) -> u32 + Copy, mut write: impl FnMut(Change)) {
        facts.iter().for_each(|&(var, _)| write((var, self.blanks[var].unwrap_or(0))));
        facts.iter().for_each(|&fact| write(self.carry(fact, image)));
    }
}
