//! One search: a way of exploring the model modulo one subgroup, and the questions that it tries to answer.

mod answers;
mod inquiry;
mod invariants;
mod temporal;

use std::rc::Rc;

use inquiry::Inquiry;
use symsmv_backends::{Backend, Job, Manager, Result};
use symsmv_ir::symmetry::Subgroup;
use symsmv_ir::{Cone, ExprId, Ltl, Model};

use crate::encode::Layout;
use crate::library;
use crate::race::{Goal, Ledger, Turn};
use crate::reduce::Sorting;
use crate::space::Space;
use crate::temporal::{Marking, Subject, with_tableau};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Chained, with no reduction.
    Plain,
    /// Chained, with the fastest sort.
    Quotient,
    Dsr,
    Componentwise,
    StateSymmetry,
    /// From the bad states, with no reduction. It can only prove.
    Backward,
}

/// A property that holds if no reachable state or step meets `violation`.
#[derive(Clone, Debug)]
pub(crate) struct Invariant {
    pub property: usize,
    pub violation: ExprId,
    pub about_steps: bool,
    /// Whether a violation makes the property false, which for a temporal one needs a fair continuation.
    pub is_exact: bool,
    /// The groups that keep the initial states but not the violation, which must therefore be closed under them.
    pub close_under: Vec<usize>,
    /// The whole groups that keep the violation.
    pub symmetric_under: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Study {
    pub method: Method,
    pub subgroup: Subgroup,
    pub marking: Marking,
    /// If set, it sees only these variables.
    pub cone: Option<Cone>,
    pub invariants: Vec<Invariant>,
    /// CTL and COMPUTE properties, and LTL ones that equal a CTL formula.
    pub branching: Vec<usize>,
    /// A formula for whose counterexamples the model is extended. Such a study has no other goal.
    pub linear: Option<(Goal, Ltl)>,
    pub extras: Vec<Goal>,
    /// Added to each answer.
    pub notes: Vec<String>,
    /// Its part of the work, relative to the others.
    pub share: u64,
    /// It starts only for goals that all others have given up.
    pub is_reserve: bool,
}

impl Study {
    pub const FULL_SHARE: u64 = 256;

    pub fn new(method: Method, subgroup: Subgroup) -> Self {
        let (marking, invariants, branching, extras, notes) = Default::default();
        Self {
            method,
            subgroup,
            marking,
            cone: None,
            invariants,
            branching,
            linear: None,
            extras,
            notes,
            share: Self::FULL_SHARE,
            is_reserve: false,
        }
    }

    pub fn goals(&self) -> Vec<Goal> {
        let safety = self.invariants.iter().map(|invariant| Goal::Safety(invariant.property));
        let temporal =
            self.branching.iter().map(|&index| Goal::Property(index)).chain(self.linear.iter().map(|linear| linear.0));
        safety.chain(temporal).chain(self.extras.iter().copied()).collect()
    }

    pub fn conduct(&self, turn: &Rc<Turn>) -> Result<()> {
        let Ledger { model, groups, options, .. } = &*turn.ledger;
        let mut subject = Subject {
            model: Model::clone(model),
            groups: groups.to_vec(),
            subgroup: self.subgroup.clone(),
            properties: self.branching.clone(),
            formula: self.linear.as_ref().map(|linear| linear.1.clone()),
        };
        self.cone.iter().for_each(|cone| cone.restrict(&mut subject.model));
        let marks = self.marking.apply(&mut subject);
        if let Some(formula) = &subject.formula {
            subject.model = with_tableau(subject.model, formula);
        }
        let layout = match subject.subgroup.is_trivial() {
            false => Layout::reduced(&subject.model, &subject.groups, &subject.subgroup),
            true if options.order.is_empty() => Layout::unreduced(&subject.model, groups),
            true => Layout::as_listed(&subject.model, &options.order).0,
        };
        let inquiry = Inquiry { study: self, turn, ledger: &turn.ledger, marks: &marks };
        library::run(options, layout.bit_count, turn.meter(), Setting { inquiry, subject, layout })?
    }
}

struct Setting<'a> {
    inquiry: Inquiry<'a>,
    subject: Subject,
    layout: Layout,
}

impl Job for Setting<'_> {
    type Output = Result<()>;

    fn run<B: Backend>(self, manager: Manager<B>) -> Result<()> {
        let Self { inquiry, subject, layout } = self;
        let is_paper = matches!(inquiry.study.method, Method::Dsr | Method::Componentwise | Method::StateSymmetry);
        let sorting = if is_paper { Sorting::Bubble } else { Sorting::Fastest };
        let mut space = Space::new(manager, layout, subject.model, subject.groups.into(), subject.subgroup, sorting)?;
        if let Some(cone) = &inquiry.study.cone {
            space.init = space.init.exists(&space.encoder.current_bits(&cone.outside(&space.model)))?;
        }
        inquiry.run(&mut space)
    }
}
