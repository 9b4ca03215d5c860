//! From a task to its quotient on a fresh manager, for every engine that works on decision diagrams.

use std::cell::Cell;
use std::rc::Rc;

use symsmv_backends::{Backend, Job, Manager, Result};
use symsmv_core::{Answer, Context, Halt, Problem, Shortcut, Task, Usage, with_tableau};
use symsmv_symmetry::GroupKind;
use symsmv_symmetry::components::Components;

use super::goals::Search;
use super::marks::Subject;
use crate::canonical::{Quotient, Sorting};
use crate::encoding::{Encoder, Layout};
use crate::symbolic::{SymbolicModel, on_backend, store_sizes};

/// The order of the bits in a search without reduction, unless the user gives one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// With slots for the large groups. Sifted, unless a group other than a ring has slots.
    BySlots,
    /// Like `BySlots`, but never sifted.
    Fixed,
    /// From the declared order, and sifted.
    WithoutSlots,
}

pub(crate) trait SymbolicEngine: Send + Sync {
    const SORTING: Sorting = Sorting::Fastest;

    fn order(&self) -> Order {
        Order::BySlots
    }

    fn search<B: Backend>(&self, search: Search, quotient: &mut Quotient<B>) -> Result<()>;
}

/// `Engine::run`, for an engine on decision diagrams.
pub(crate) fn run_on_diagrams(engine: &impl SymbolicEngine, task: &Task, context: &Rc<Context>) -> Result<()> {
    let (Problem { options, tuning, searches, .. }, spent) = (context.problem(), Rc::new(Cell::new(0)));
    let mut outcome = Err(Halt::OutOfMemory);
    for store_size in store_sizes(options, tuning, *searches) {
        let (earlier_work, metered, spent) = (spent.get(), context.clone(), spent.clone());
        outcome = run_on_store(engine, task, context, store_size, move |usage| {
            spent.set(earlier_work + usage.work);
            metered.charge(Usage { work: spent.get(), ..usage })
        });
        // A larger node store helps only if the store was full and the memory limit was not reached.
        if outcome != Err(Halt::OutOfMemory) || context.is_out_of_memory() {
            break;
        }
        tracing::debug!(store_size, "the store is full");
    }
    outcome
}

fn run_on_store<E: SymbolicEngine>(
    engine: &E,
    task: &Task,
    context: &Context,
    store_size: u64,
    charge: impl FnMut(Usage) -> Result<()> + 'static,
) -> Result<()> {
    let (Problem { options, tuning, .. }, tuner) = (context.problem(), &context.tuner);
    let system = context.problem().system_of(task);
    let slotted = if engine.order() == Order::WithoutSlots { &[] } else { &system.groups[..] };
    let mut subject = Subject::new(system, task, tuner);
    if let Some(formula) = &subject.formula {
        subject.model = with_tableau(subject.model, formula);
    }
    let layout = match subject.subgroup.is_trivial() {
        false => Layout::reduced(&subject.model, &subject.groups, &subject.subgroup, tuning),
        true if options.order.is_empty() => Layout::unreduced(&subject.model, slotted, tuner),
        true => Layout::as_listed(&subject.model, &options.order, tuning).0,
    };
    let size = (layout.bit_count, store_size);
    on_backend(options, tuning, size, charge, Setup { engine, task, context, subject, layout }).flatten()
}

struct Setup<'a, E> {
    engine: &'a E,
    task: &'a Task,
    context: &'a Context,
    subject: Subject,
    layout: Layout,
}

impl<E: SymbolicEngine> Job for Setup<'_, E> {
    type Output = Result<()>;

    fn run<B: Backend>(self, manager: Manager<B>) -> Result<()> {
        let Self { engine, task, context, mut subject, layout } = self;
        let tuner = context.tuner.clone();
        manager.on_reordering(move || tuner.note(Shortcut::Sifting));
        // Soundness of `Sifting`: it changes the order of the bits, and no set of states. It works on a copy and
        // replaces all handles at once. It is off where one-pass sorts and closures need the slots to stay in place.
        let has_sortable_slots =
            layout.slots.iter().any(|slots| subject.groups[slots.group].kind() != GroupKind::Rotation);
        let may_sift = !layout.is_prescribed && engine.order() != Order::Fixed;
        if may_sift && !has_sortable_slots {
            manager.enable_reordering(context.tuner.first_sifting);
        }
        let mut components = context.problem().system_of(task).components.clone();
        if components.has_movers && !context.tuner.take(Shortcut::Movers) {
            components = Components::of_processes(&mut subject.model, &subject.groups).into();
        }
        let encoder = Encoder::new(manager, layout, context.tuner.clone());
        let is_symmetric = task.cone.is_none() && task.linear.is_none();
        let symbolic = SymbolicModel::new(encoder, subject.model, subject.groups.into(), components, is_symmetric)?;
        let mut quotient = Quotient::new(symbolic, subject.subgroup, E::SORTING)?;
        if may_sift && has_sortable_slots && quotient.canonicaliser.enumerates_group() {
            quotient.manager().enable_reordering(context.tuner.first_sifting);
        }
        if let Some(cone) = &task.cone {
            quotient.init = quotient.init.exists(&quotient.encoder.current_bits(&cone.outside(&quotient.model)))?;
        }
        let search = Search { task, context, fair_marks: &subject.fair_marks };
        search.show_nodes(&quotient);
        if task.linear.is_none() {
            context.submit(Answer::HasInitialState(!quotient.init.is_false()));
        }
        engine.search(search, &mut quotient)
    }
}
