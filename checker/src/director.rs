//! The course of a check: refuse a wrong model, find its symmetry, plan the searches and race them.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use symsmv_backends::Halt;
use symsmv_ir::symmetry::{detect, property_images};
use symsmv_ir::{ExprId, Graph, Model};

use crate::encode::Layout;
use crate::race::{Ledger, News, Status, race};
use crate::solver::Solver;
use crate::study::Method;
use crate::{Algorithm, Options, WarningKind, describe, plan, warnings};

#[derive(Clone)]
pub(crate) enum Request {
    /// Decide these properties, with all searches or with those of one kind.
    Check(Vec<usize>, Option<Shortcut>),
    Symmetry,
}

/// The searches that only `auto` runs, and that may leave a property open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    Backward,
    Cone,
}

pub(crate) fn direct(model: &Model, request: &Request, options: &Options, status: &Arc<Status>, news: &Sender<News>) {
    // The caller has left if a limit was reached.
    let tell = |message| drop(news.send(message));
    let mut solver = Solver::new(options, status);
    status.set_activity("checking domains", None);
    match solver.errors(model) {
        Ok(errors) if errors.is_empty() => {}
        Ok(errors) => return tell(News::Invalid(errors)),
        Err(Halt::OutOfMemory) => return tell(News::OutOfMemory),
        Err(_) => return,
    }
    tracing::debug!(hazards = model.hazards.len(), "checked the domains");

    status.set_activity("finding symmetry", None);
    let mut model = model.clone();
    let prove = &mut |graph: &Graph, expr: ExprId| solver.is_unsatisfiable(graph, expr);
    let found = detect(&mut model, prove);
    tell(News::Symmetry(describe::symmetry(&model, &found)));

    let (plan, images) = match request {
        Request::Symmetry if !options.count => return,
        Request::Symmetry => (plan::for_orbits(&found.groups), Vec::new()),
        Request::Check(selected, only) => {
            let images = if options.algorithm == Algorithm::Plain {
                Vec::new()
            } else {
                property_images(&mut model, &found.groups, selected, prove)
            };
            let derived: rustc_hash::FxHashSet<_> = images.iter().map(|image| image.property).collect();
            let originals: Vec<_> = selected.iter().copied().filter(|property| !derived.contains(property)).collect();
            let mut plan = plan::for_check(&mut model, &found.groups, &originals, options, prove);
            plan.studies.retain(|study| match only {
                None => true,
                Some(Shortcut::Backward) => study.method == Method::Backward,
                Some(Shortcut::Cone) => study.cone.is_some(),
            });
            (plan, images)
        }
    };
    tracing::debug!(searches = plan.studies.len(), images = images.len(), "planned");
    let (model, groups, status) = (Arc::new(model), found.groups.into(), status.clone());
    let ledger = Arc::new(Ledger {
        model,
        groups,
        options: options.clone(),
        status,
        images,
        news: news.clone(),
        settled: Default::default(),
    });
    if let Request::Check(selected, _) = request {
        announce(&ledger, selected, &plan.unsupported);
    }
    race(&ledger, plan.studies, &plan.required);
}

/// Reports what is known before any search.
fn announce(ledger: &Ledger, selected: &[usize], unsupported: &[(usize, &str)]) {
    let Ledger { model, options, .. } = ledger;
    warnings::from_text(model, selected).into_iter().for_each(|(kind, diagnostic)| ledger.warn(kind, diagnostic, None));
    let ignored = if options.order.is_empty() { Vec::new() } else { Layout::as_listed(model, &options.order).1 };
    if !ignored.is_empty() {
        ledger.warn(WarningKind::OrderFile, warnings::ignored_order_names(&ignored), None);
    }
    if model.always_moves {
        ledger.send(News::Deadlock(false));
    }
    unsupported.iter().for_each(|&(property, reason)| ledger.give_up(property, reason));
}
