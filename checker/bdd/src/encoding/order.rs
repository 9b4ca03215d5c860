//! A static variable order from the structure of the expressions.

use rustc_hash::FxHashMap;
use symsmv_core::Tuning;
use symsmv_ir::{Domain, ExprId, Graph, Node, Op, Sort, UnionFind, VarId};

/// The variables from top to bottom, in units whose bits are interleaved.
pub(super) fn units(graph: &Graph, roots: &[ExprId], tuning: &Tuning) -> Vec<Vec<VarId>> {
    let mut units = meeting_words(graph, roots, tuning);
    let mut unit_of = vec![0; graph.variables().len()];
    units.iter().enumerate().for_each(|(unit, vars)| vars.iter().for_each(|var| unit_of[var.index()] = unit));
    let mut places = pull_together(units.len(), &read_together(graph, roots, &unit_of, tuning), tuning);
    // Control decides what happens to data, so it goes first.
    places.sort_by_key(|&unit| units[unit].len() > 1);
    places.into_iter().map(|unit| std::mem::take(&mut units[unit])).collect()
}

/// Partitions the variables into units: wide variables share one if their values meet in a comparison or calculation.
fn meeting_words(graph: &Graph, roots: &[ExprId], tuning: &Tuning) -> Vec<Vec<VarId>> {
    let is_wide = |var| match graph.variable(var).domain {
        Domain::Word { width, .. } => width > tuning.wide_values.ilog2(),
        _ => graph.values(var).len() >= tuning.wide_values,
    };
    let mut classes = UnionFind::new(graph.variables().len());
    let mut carriers: FxHashMap<ExprId, usize> = FxHashMap::default();
    for expr in graph.descendants(roots.iter().copied()) {
        let mut carrier = match *graph.node(expr) {
            Node::Var(var) if is_wide(var.var) => Some(var.var.index()),
            _ => None,
        };
        for operand in graph.node(expr).operands().filter_map(|operand| carriers.get(&operand)) {
            carrier = Some(classes.join(*operand, carrier.unwrap_or(*operand)));
        }
        carriers.extend(carrier.filter(|_| graph.sort(expr) != Sort::Bool).map(|carrier| (expr, carrier)));
    }
    let mut units = vec![Vec::new(); graph.variables().len()];
    graph.var_ids().for_each(|var| units[classes.leader(var.index())].push(var));
    units.retain(|unit| !unit.is_empty());
    units
}

/// For each conjunct of `roots`, the units that it reads.
fn read_together(graph: &Graph, roots: &[ExprId], unit_of: &[usize], tuning: &Tuning) -> Vec<Vec<usize>> {
    let mut visits = 0;
    let mut edges = Vec::new();
    for conjunct in roots.iter().flat_map(|&root| graph.split(Op::And, root)) {
        let below = graph.descendants([conjunct]);
        visits += below.len();
        if visits > tuning.most_visits {
            return Vec::new();
        }
        let mut edge: Vec<_> =
            below.iter().filter_map(|&expr| graph.node(expr).variable()).map(|var| unit_of[var.var.index()]).collect();
        edge.sort_unstable();
        edge.dedup();
        edges.extend((edge.len() > 1).then_some(edge));
    }
    edges
}

/// The FORCE heuristic: each unit moves to the mean centre of its edges. The declared order often carries the
/// author's knowledge, so it is given up only for a clearly shorter total span.
fn pull_together(count: usize, edges: &[Vec<usize>], tuning: &Tuning) -> Vec<usize> {
    let span = |place: &[f64]| -> f64 {
        let length = |edge: &Vec<usize>| {
            let (low, high) =
                edge.iter().fold((f64::MAX, 0f64), |(low, high), &unit| (low.min(place[unit]), high.max(place[unit])));
            high - low
        };
        edges.iter().map(length).sum()
    };
    let mut order: Vec<_> = (0..count).collect();
    let mut place: Vec<_> = order.iter().map(|&unit| unit as f64).collect();
    let mut best = (f64::from(tuning.order_span_percent) / 100.0 * span(&place), order.clone());
    for _ in 0..if edges.is_empty() { 0 } else { tuning.order_rounds } {
        let mut pulls: Vec<_> = place.iter().map(|&own| (own * 1e-3, 1e-3)).collect();
        for edge in edges {
            let weight = 1.0 / edge.len() as f64;
            let centre = weight * edge.iter().map(|&unit| place[unit]).sum::<f64>();
            edge.iter().for_each(|&unit| pulls[unit] = (pulls[unit].0 + weight * centre, pulls[unit].1 + weight));
        }
        order.sort_by(|&a, &b| (pulls[a].0 / pulls[a].1).total_cmp(&(pulls[b].0 / pulls[b].1)));
        if order.iter().enumerate().all(|(at, &unit)| place[unit] == at as f64) {
            break;
        }
        order.iter().enumerate().for_each(|(at, &unit)| place[unit] = at as f64);
        let length = span(&place);
        if length < best.0 {
            best = (length, order.clone());
        }
    }
    best.1
}
