//! What permutations of members do to the codes of a state, in tables.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_ir::Graph;
use symsmv_ir::symmetry::{CanonicalForm, mix};

use super::coding::{Code, Coding};

/// A variable or a value that moves: one of a family that is indexed by members.
pub(super) struct Indexed {
    pub family: u64,
    /// Each with its stride in the table.
    pub members: Box<[(u32, u32)]>,
    base: usize,
}

/// A state variable that moves, or whose values are renamed.
pub(super) struct Moving {
    pub var: usize,
    pub index: Option<Indexed>,
    /// By code; empty if none is renamed.
    pub values: Vec<Option<Indexed>>,
}

pub(super) struct Tables {
    pub moving: Vec<Moving>,
    /// For each member, the positions in `moving` of the variables that an exchange with it may change.
    involving: Vec<Vec<usize>>,
    /// Those among them whose values it may rename.
    naming: Vec<Vec<usize>>,
    /// The variables and values of all families.
    points: Vec<i64>,
    pub codings: Rc<[Coding]>,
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
        let (mut moving, mut involving) = (Vec::<Moving>::new(), vec![Vec::new(); form.colours().len()]);
        for &(var, class) in form.vars() {
            let index = form.var_index(var).map(|index| indexed(index, var.index() as i64));
            let values = graph.values(var).iter().take_while(|_| class.is_some());
            let renamed = |value| form.value_index(class?, value).map(|index| indexed(index, value));
            let mut values: Vec<_> = values.map(renamed).collect();
            if values.iter().all(Option::is_none) {
                values.clear();
            }
            for &(member, _) in index.iter().chain(values.iter().flatten()).flat_map(|point| &point.members) {
                let list = &mut involving[member as usize];
                if list.last() != Some(&moving.len()) {
                    list.push(moving.len());
                }
            }
            moving.push(Moving { var: var.index(), index, values });
        }
        let renamed = |list: &Vec<usize>| list.iter().copied().filter(|&at| !moving[at].values.is_empty()).collect();
        Self { naming: involving.iter().map(renamed).collect(), moving, involving, points, codings }
    }

    #[inline(always)]
    fn look_up(&self, point: &Indexed, image: impl Fn(u32) -> u32) -> i64 {
        let step =
            |at: usize, &(member, stride): &(u32, u32)| at.wrapping_add(image(member) as usize * stride as usize);
        self.points[if let [only] = &*point.members {
            step(point.base, only)
        } else {
            point.members.iter().fold(point.base, step)
        }]
    }

    /// What `code` in `moving` says: a hash that is the same for all its images, and the members that it is about.
    pub fn fact<'t>(&'t self, moving: &'t Moving, code: Code) -> (u64, impl Iterator<Item = u32> + 't) {
        let value = moving.values.get(code as usize).and_then(Option::as_ref);
        // The variables of one family may have different codes for a value.
        let is_listed = (code as usize) < moving.values.len();
        let plain = if is_listed { self.codings[moving.var].number(code) as u64 } else { code };
        let subject = moving.index.as_ref().map_or(!(moving.var as u64), |index| index.family);
        let members = moving.index.iter().chain(value).flat_map(|point| &point.members).map(|member| member.0);
        // Leaving out one value loses nothing, and most cells of a relation have this one.
        let is_said = value.is_some() || plain != 0;
        (mix(subject, value.map_or(plain, |value| value.family ^ 1 << 62)), members.filter(move |_| is_said))
    }

    /// The variable that `moving` goes to, and its code there.
    #[inline(always)]
    pub fn carry(&self, moving: &Moving, code: Code, image: impl Fn(u32) -> u32 + Copy) -> (usize, Code) {
        let var = moving.index.as_ref().map_or(moving.var, |index| self.look_up(index, image) as usize);
        let number = match moving.values.get(code as usize) {
            None => return (var, code),
            Some(None) => self.codings[moving.var].number(code),
            Some(Some(value)) => self.look_up(value, image),
        };
        (var, self.codings[var].code(number).expect("a symmetry keeps the domains"))
    }

    /// Whether exchanging two members leaves `state` as it is.
    pub fn are_interchangeable(&self, state: &[Code], a: u32, b: u32) -> bool {
        let exchange = symsmv_ir::symmetry::swap(a, b);
        let is_kept = |&at: &usize| {
            let (var, code) = self.carry(&self.moving[at], state[self.moving[at].var], exchange);
            state[var] == code
        };
        // An exchange is its own inverse, so the variables of `b` say the same as their images.
        self.involving[a as usize].iter().all(is_kept) && self.naming[b as usize].iter().all(is_kept)
    }
}
