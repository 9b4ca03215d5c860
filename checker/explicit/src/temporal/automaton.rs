//! A generalised Büchi automaton for an LTL formula with past operators, built as far as a search reads it.
//!
//! A state is a set of formulas that must hold from here on, and the truth that each remembered formula had one step ago.
//! On a letter, each formula unfolds into alternatives for the next state: `p U q` into those of `q`, or those of `p`
//! with `p U q` again, which is then *postponed* (Couvreur, FM 1999). A run accepts if it postpones no until for ever.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use symsmv_core::Halt;
use symsmv_ir::{Bounds, ExprId, Ltl};

use crate::stop::{Meter, Result};

/// Twice a position in `Automaton::nodes`, plus 1 for the negation.
type Formula = u32;

const TRUE: Formula = 0;
const FALSE: Formula = 1;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    /// A position in the letter.
    Atom(usize),
    And(Vec<Formula>),
    Next(Formula),
    Until(Formula, Formula),
    Yesterday(Formula),
    Since(Formula, Formula),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Demand {
    /// The formula must hold at the next step.
    Next(Formula),
    /// The next step is told that the formula held at this one.
    Held(Formula),
    Postponed(Formula),
}

/// Each alternative is a sorted set, and none contains another.
type Alternatives = Vec<Vec<Demand>>;

/// The next state, and the number of the set of postponed untils.
pub(super) type Transition = (u32, u32);

pub(crate) struct Automaton {
    pub(super) atoms: usize,
    nodes: IndexSet<Node, FxBuildHasher>,
    /// The formulas whose truth the next step may ask for.
    remembered: IndexSet<Formula, FxBuildHasher>,
    /// The first is the initial one.
    states: IndexSet<Vec<Demand>, FxBuildHasher>,
    /// The sets of postponed untils.
    postponed: IndexSet<Vec<Demand>, FxBuildHasher>,
    /// For each state, by letter.
    transitions: Vec<FxHashMap<Vec<bool>, Rc<[Transition]>>>,
    pub(super) bytes: u64,
}

impl Automaton {
    /// The automaton with one state that accepts all words.
    pub fn for_all_words() -> Self {
        let (nodes, states) = (IndexSet::from_iter([Node::And(Vec::new())]), IndexSet::from_iter([Vec::new()]));
        let (remembered, postponed, transitions, bytes) = Default::default();
        Self { atoms: 0, nodes, remembered, states, postponed, transitions, bytes }
    }

    /// The automaton of the words on which `formula` is false. A letter has the truth of each of `atoms`.
    pub fn refuting(formula: &Ltl, atoms: &[ExprId]) -> Self {
        let mut this = Self { atoms: atoms.len(), ..Self::for_all_words() };
        this.states = IndexSet::from_iter([vec![Demand::Next(this.formula(formula, atoms) ^ 1)]]);
        this
    }

    fn node(&mut self, node: Node) -> Formula {
        2 * self.nodes.insert_full(node).0 as Formula
    }

    fn or(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.node(Node::And(parts.into_iter().map(|part| part ^ 1).collect())) ^ 1
    }

    fn yesterday(&mut self, p: Formula) -> Formula {
        self.remembered.insert(p);
        self.node(Node::Yesterday(p))
    }

    fn formula(&mut self, formula: &Ltl, atoms: &[ExprId]) -> Formula {
        let mut of = |inner| self.formula(inner, atoms);
        match formula {
            Ltl::Atom(ExprId::TRUE) => TRUE,
            Ltl::Atom(ExprId::FALSE) => FALSE,
            Ltl::Atom(atom) => self.node(Node::Atom(atoms.iter().position(|it| it == atom).expect("it is listed"))),
            Ltl::Not(p) => of(p) ^ 1,
            Ltl::And(parts) | Ltl::Or(parts) => {
                let parts = Vec::from_iter(parts.iter().map(of));
                if let Ltl::And(_) = formula { self.node(Node::And(parts)) } else { self.or(parts) }
            }
            Ltl::Next(p) | Ltl::Yesterday(p) => {
                let p = of(p);
                if let Ltl::Next(_) = formula { self.node(Node::Next(p)) } else { self.yesterday(p) }
            }
            Ltl::Xor(p, q) | Ltl::Until(_, p, q) | Ltl::Since(_, p, q) => match (formula, of(p), of(q)) {
                (Ltl::Until(None, ..), p, q) => self.node(Node::Until(p, q)),
                (Ltl::Since(None, ..), p, q) => {
                    let since = self.node(Node::Since(p, q));
                    self.remembered.insert(since);
                    since
                }
                (&Ltl::Until(bounds, ..), p, q) => self.unroll(bounds, p, q, |this, rest| this.node(Node::Next(rest))),
                (&Ltl::Since(bounds, ..), p, q) => self.unroll(bounds, p, q, Self::yesterday),
                (_, p, q) => {
                    let ways = [[p, q ^ 1], [p ^ 1, q]].map(|way| self.node(Node::And(way.into())));
                    self.or(ways)
                }
            },
        }
    }

    /// A bounded until or since, where `shift` looks one step away.
    fn unroll(&mut self, bounds: Bounds, p: Formula, q: Formula, shift: fn(&mut Self, Formula) -> Formula) -> Formula {
        let (low, high) = bounds.unwrap_or_default();
        (0..high).rev().fold(q, |rest, step| {
            let rest = shift(self, rest);
            let waits = self.node(Node::And(vec![p, rest]));
            if step >= low { self.or([q, waits]) } else { waits }
        })
    }

    /// Whether some until is in all the sets of postponed ones that have these `numbers`.
    pub(super) fn postpones_for_ever(&self, numbers: impl IntoIterator<Item = u32>) -> bool {
        let (mut numbers, mut last) = (numbers.into_iter(), None);
        let mut common = numbers.next().map_or(Vec::new(), |first| self.postponed[first as usize].clone());
        while let Some(number) = numbers.next().filter(|_| !common.is_empty()) {
            if last.replace(number) != Some(number) {
                common.retain(|until| self.postponed[number as usize].contains(until));
            }
        }
        !common.is_empty()
    }

    /// The untils in the set of postponed ones that has this number.
    pub(super) fn postponed(&self, number: u32) -> impl Iterator<Item = u32> {
        self.postponed[number as usize].iter().map(|&(Demand::Next(it) | Demand::Held(it) | Demand::Postponed(it))| it)
    }

    pub(super) fn step(&mut self, state: u32, letter: &[bool], meter: &Meter) -> Result<Rc<[Transition]>, Halt> {
        self.transitions.resize_with(self.states.len(), FxHashMap::default);
        if let Some(known) = self.transitions[state as usize].get(letter) {
            return Ok(known.clone());
        }
        let (demands, done) = (&self.states[state as usize], FxHashMap::default());
        let mut unfolding = Unfolding { nodes: &self.nodes, demands, letter, meter, done };
        let mut all = vec![Vec::new()];
        for &demand in demands {
            if let Demand::Next(formula) = demand {
                let own = unfolding.of(formula)?;
                all = unfolding.both(&all, &own)?;
            }
        }
        for &formula in &self.remembered {
            let [held, failed] = [formula, formula ^ 1].map(|it| unfolding.with(it, &[Demand::Held(it)]));
            all = unfolding.both(&all, &[held?, failed?].concat())?;
        }
        let transition = |demands: Vec<Demand>| {
            self.bytes += 64 + size_of_val(&demands[..]) as u64;
            let (postponed, mut next): (_, Vec<_>) =
                demands.into_iter().partition(|it| matches!(it, Demand::Postponed(_)));
            next.retain(|demand| !matches!(demand, Demand::Held(formula) if !self.remembered.contains(formula)));
            (self.states.insert_full(next).0 as u32, self.postponed.insert_full(postponed).0 as u32)
        };
        let transitions = Rc::<[_]>::from_iter(all.into_iter().map(transition));
        self.bytes += 96 + letter.len() as u64;
        self.transitions[state as usize].insert(letter.to_vec(), transitions.clone());
        Ok(transitions)
    }
}

/// The alternatives of formulas in one state and on one letter.
struct Unfolding<'a> {
    nodes: &'a IndexSet<Node, FxBuildHasher>,
    demands: &'a [Demand],
    letter: &'a [bool],
    meter: &'a Meter<'a>,
    done: FxHashMap<Formula, Alternatives>,
}

fn constant(truth: bool) -> Alternatives {
    Vec::from_iter(truth.then(Vec::new))
}

impl Unfolding<'_> {
    fn has_held(&self, formula: Formula) -> bool {
        self.demands.binary_search(&Demand::Held(formula)).is_ok()
    }

    fn of(&mut self, formula: Formula) -> Result<Alternatives, Halt> {
        if let Some(known) = self.done.get(&formula) {
            return Ok(known.clone());
        }
        let (negation, truth, nodes) = (formula & 1, formula & 1 == 0, self.nodes);
        // With `negation`, each connective stands for its dual.
        let and =
            |this: &Self, a: Alternatives, b: Alternatives| if truth { this.both(&a, &b) } else { this.either(a, b) };
        let or =
            |this: &Self, a: Alternatives, b: Alternatives| if truth { this.either(a, b) } else { this.both(&a, &b) };
        let alternatives = match nodes[formula as usize / 2] {
            Node::Atom(at) => constant(self.letter[at] == truth),
            Node::And(ref parts) => parts.iter().try_fold(constant(truth), |so_far, &part| {
                let own = self.of(part ^ negation)?;
                and(self, so_far, own)
            })?,
            Node::Next(p) => vec![vec![Demand::Next(p ^ negation)]],
            Node::Yesterday(p) => constant(self.has_held(p) == truth),
            ref node @ (Node::Until(p, q) | Node::Since(p, q)) => {
                let again = match node {
                    Node::Until(..) if truth => vec![vec![Demand::Next(formula), Demand::Postponed(formula)]],
                    Node::Until(..) => vec![vec![Demand::Next(formula)]],
                    _ => constant(self.has_held(formula & !1) == truth),
                };
                let (p, q) = (self.of(p ^ negation)?, self.of(q ^ negation)?);
                or(self, q, and(self, p, again)?)?
            }
        };
        Ok(self.done.entry(formula).or_insert(alternatives).clone())
    }

    fn with(&mut self, formula: Formula, more: &[Demand]) -> Result<Alternatives, Halt> {
        let own = self.of(formula)?;
        self.both(&own, &[more.to_vec()])
    }

    fn both(&self, a: &[Vec<Demand>], b: &[Vec<Demand>]) -> Result<Alternatives, Halt> {
        let mut all = Vec::new();
        for (left, right) in a.iter().flat_map(|left| b.iter().map(move |right| (left, right))) {
            let mut joined = [&left[..], right].concat();
            joined.sort();
            joined.dedup();
            if !joined.windows(2).any(|pair| matches!(*pair, [Demand::Next(p), Demand::Next(q)] if p ^ 1 == q)) {
                self.add(&mut all, joined)?;
            }
        }
        Ok(all)
    }

    fn either(&self, mut a: Alternatives, b: Alternatives) -> Result<Alternatives, Halt> {
        b.into_iter().try_for_each(|alternative| self.add(&mut a, alternative)).map(|()| a)
    }

    /// An alternative that demands and postpones more than another is left out, since it accepts no more.
    fn add(&self, all: &mut Alternatives, new: Vec<Demand>) -> Result<(), Halt> {
        let is_within = |a: &[Demand], b: &[Demand]| a.iter().all(|demand| b.binary_search(demand).is_ok());
        self.meter.charge((16 + new.len() + 2 * all.len()) as u64)?;
        if !all.iter().any(|known| is_within(known, &new)) {
            all.retain(|known| !is_within(&new, known));
            all.push(new);
        }
        Ok(())
    }
}
