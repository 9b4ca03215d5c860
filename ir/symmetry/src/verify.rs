//! Proves that a permutation leaves the transition relation as it is: on the normal form, and where that differs, by
//! a solver.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_frontend::Span;
use symsmv_ir::{Constraint, Domain, Evaluator, ExprId, Graph, Model, Op, Value, VarId, VarRef};

use super::Group;
use super::group::Point;
use super::rename::Renamer;
use super::structure::mix;

/// Says whether no values of the declared domains satisfy an expression. It may give up and say no.
pub type Solver<'a> = &'a mut dyn FnMut(&Graph, ExprId) -> bool;

/// Why a permutation is not known to be a symmetry.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    /// The variable and its image differ in kind or domain.
    Declaration(VarId),
    /// This constraint has no counterpart.
    Constraint(ExprId, Span),
}

/// Two expressions that must be equivalent, and what to blame if they are not.
type Obligation = (ExprId, ExprId, Fault);

struct Obligations<'a> {
    solver: Solver<'a>,
    is_first_settled: bool,
    open: Vec<Obligation>,
}

impl Obligations<'_> {
    /// The first obligation is proved at once: a wrong guess mostly fails there, before the whole model is renamed.
    fn add(&mut self, graph: &mut Graph, obligation: Obligation) -> Result<(), Fault> {
        let obligation = unrefuted(graph, obligation)?;
        if !std::mem::replace(&mut self.is_first_settled, true) {
            return settle(graph, &[obligation], self.solver);
        }
        self.open.push(obligation);
        Ok(())
    }
}

/// Checks the generators of `group`, adding the expressions visited to `work`.
pub(crate) fn verify(model: &mut Model, group: &Group, solver: Solver, work: &mut u64) -> Result<(), Fault> {
    let mut obligations = Obligations { solver, is_first_settled: false, open: Vec::new() };
    for images in group.generators(&group.all_members()) {
        let permutation = |member: u32| images[member as usize];
        check_declarations(model, group, &permutation)?;
        let mut renamer = Renamer::new(group, &permutation);
        let outcome = compare_assignments(model, &mut renamer, &mut obligations).and_then(|()| {
            for constraints in [&model.trans, &model.invar] {
                let located: Vec<_> = constraints.iter().map(|constraint| (constraint.expr, constraint.span)).collect();
                if let Some(obligation) = compare_conjunctions(&mut model.graph, &mut renamer, &located) {
                    obligations.add(&mut model.graph, obligation)?;
                }
            }
            Ok(())
        });
        *work += 16 * renamer.work();
        outcome?;
    }
    settle(&mut model.graph, &obligations.open, obligations.solver)
}

/// The permutation must be a bijection on states that keeps each variable's role.
fn check_declarations(model: &Model, group: &Group, permutation: &dyn Fn(u32) -> u32) -> Result<(), Fault> {
    let (graph, assigned) = (&model.graph, model.next_assigned());
    let mut checked = FxHashSet::default();
    for var in graph.var_ids() {
        let image = group.var(var, permutation);
        let (from, to) = (graph.variable(var), graph.variable(image));
        let (sources, targets) = (graph.values(var), graph.values(image));
        let same_values = match (group.class(var), group.class(image)) {
            (None, None) => from.domain == to.domain,
            (Some(class), Some(image_class)) => {
                let lands = |value| matches!(group.point(Point::Value(class, value), permutation), Point::Value(found, value) if found == image_class && targets.contains(value));
                (from.domain == Domain::Boolean) == (to.domain == Domain::Boolean)
                    && (!checked.insert((class, image_class, sources, targets))
                        || sources.len() == targets.len() && sources.iter().all(lands))
            }
            _ => false,
        };
        let same_role = from.role == to.role && assigned[var.index()] == assigned[image.index()];
        if !same_values || !same_role || (model.selector == Some(var) && image != var) {
            return Err(Fault::Declaration(var));
        }
    }
    Ok(())
}

fn compare_assignments(model: &mut Model, renamer: &mut Renamer, obligations: &mut Obligations) -> Result<(), Fault> {
    let Model { graph, processes, selector, .. } = model;
    let by_value: FxHashMap<_, _> = processes.iter().map(|process| (process.selected_by, process)).collect();
    let targets: Vec<_> = graph.var_ids().map(|var| renamer.var(var)).collect();
    // The image process's assignments by target, then its guard. Only entries tagged with the current `number` count.
    let mut counterparts = vec![(usize::MAX, ExprId::TRUE); targets.len() + 1];
    let place = |target: Option<VarId>| target.map_or(targets.len(), VarId::index);
    for (number, process) in processes.iter().enumerate() {
        let runner = selector.map_or(process.selected_by, |selector| renamer.value(selector, process.selected_by));
        for theirs in by_value.get(&runner).into_iter().flat_map(|image| &image.assignments) {
            counterparts[place(theirs.target)] = (number, theirs.expr);
        }
        for &Constraint { expr, target, span, .. } in &process.assignments {
            let fault = Fault::Constraint(expr, span);
            let (owner, counterpart) = counterparts[place(target.map(|target| targets[target.index()]))];
            if owner != number {
                return Err(fault);
            }
            let image = renamer.expr(graph, expr);
            if image != counterpart {
                obligations.add(graph, (image, counterpart, fault))?;
            }
        }
    }
    Ok(())
}

/// What is left to prove for the conjunction of `located` to equal its image, once shared conjuncts are set aside.
pub(crate) fn compare_conjunctions(
    graph: &mut Graph,
    renamer: &mut Renamer,
    located: &[(ExprId, Span)],
) -> Option<Obligation> {
    let conjuncts: Vec<_> = located
        .iter()
        .flat_map(|&(expr, span)| graph.split(Op::And, expr).into_iter().map(move |part| (part, span)))
        .collect();
    let images: Vec<_> = conjuncts.iter().map(|conjunct| renamer.expr(graph, conjunct.0)).collect();
    let (before, after): (FxHashSet<_>, FxHashSet<_>) =
        (conjuncts.iter().map(|conjunct| conjunct.0).collect(), images.iter().copied().collect());
    let gained: Vec<_> = images.iter().copied().filter(|image| !before.contains(image)).collect();
    let lost: Vec<_> =
        conjuncts.iter().map(|conjunct| conjunct.0).filter(|conjunct| !after.contains(conjunct)).collect();
    let blamed = conjuncts
        .iter()
        .zip(&images)
        .find(|(conjunct, image)| !before.contains(image) || !after.contains(&conjunct.0))?
        .0;
    Some((graph.and(&gained), graph.and(&lost), Fault::Constraint(blamed.0, blamed.1)))
}

/// Evaluates both sides of `obligation` on a few arbitrary steps, which exposes most differences without the solver.
pub(crate) fn unrefuted(graph: &Graph, obligation: Obligation) -> Result<Obligation, Fault> {
    let differs = |sample: u64| {
        let mut evaluator = Evaluator::with(graph, move |VarRef { var, next }| {
            let random = mix(
                mix(sample, var.0.into()),
                u64::from(next && mix(sample, u64::from(var.0) << 32).is_multiple_of(2)),
            );
            match graph.variable(var).domain {
                Domain::Word { width, .. } => {
                    Value::word(BigUint::from(random >> 64u32.saturating_sub(width.min(1 + sample as u32))))
                }
                _ => Value::Scalar(
                    graph.values(var).nth(random % graph.values(var).len()).expect("the rank is below the size"),
                ),
            }
        });
        evaluator.holds(obligation.0) != evaluator.holds(obligation.1)
    };
    if (0..48).any(differs) { Err(obligation.2) } else { Ok(obligation) }
}

pub(crate) fn settle(graph: &mut Graph, obligations: &[Obligation], solver: Solver) -> Result<(), Fault> {
    let Some(first) = obligations.first() else { return Ok(()) };
    let differences: Vec<_> = obligations.iter().map(|obligation| graph.xor(obligation.0, obligation.1)).collect();
    let any_difference = graph.or(&differences);
    if any_difference == ExprId::FALSE || solver(graph, any_difference) { Ok(()) } else { Err(first.2) }
}
