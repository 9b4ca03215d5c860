//! Arrays. The flat model has none: an array is its cells.

use std::rc::Rc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use symsmv_frontend::Span;
use symsmv_frontend::syntax::{BinaryOp, Expr, SyntaxId};

use super::limits::{CELL_STEPS, MAX_DIMENSIONS, MAX_VARIABLES};
use super::lowered::{ArrayId, Lowered, Shape, Term, Trail, Type};
use super::reads::ReadsId;
use super::{Lowering, Result};
use crate::ExprId;
use crate::hazard::Fault;

pub struct Array {
    /// The index of the first cell.
    pub low: i64,
    /// At least one, and all with the same dimensions.
    pub cells: Vec<Lowered>,
    /// What all cells read together.
    reads: ReadsId,
}

impl Array {
    pub fn bounds(&self) -> (i64, i64) {
        (self.low, self.low + self.cells.len() as i64 - 1)
    }
}

#[derive(Default)]
pub struct Arrays {
    arrays: Vec<Rc<Array>>,
    /// The cell at a variable index of some type. Many instances often read the same one.
    selections: FxHashMap<(ArrayId, ExprId, Type), Lowered>,
}

impl Arrays {
    pub fn get(&self, id: ArrayId) -> Rc<Array> {
        self.arrays[id.0 as usize].clone()
    }

    fn of(&self, value: Lowered) -> Option<&Array> {
        if let Shape::Array(id) = value.shape { Some(&self.arrays[id.0 as usize]) } else { None }
    }

    /// The bounds of each dimension; none if `value` is no array.
    pub fn dimensions(&self, value: Lowered) -> impl Iterator<Item = (i64, i64)> {
        std::iter::successors(self.of(value), |array| self.of(array.cells[0])).map(Array::bounds)
    }

    pub fn same_dimensions(&self, first: Lowered, second: Lowered) -> bool {
        self.dimensions(first).eq(self.dimensions(second))
    }
}

impl Lowering<'_> {
    pub(super) fn new_array(&mut self, low: i64, cells: Vec<Lowered>, ty: Type) -> Lowered {
        let reads: Vec<_> = cells.iter().map(|&cell| self.all_reads(cell)).collect();
        self.arrays.arrays.push(Rc::new(Array { low, cells, reads: self.reads.all(reads.into_iter()) }));
        Lowered::new(Shape::Array(ArrayId(self.arrays.arrays.len() as u32 - 1)), ty, Trail::default())
    }

    /// What `value` reads, in any of its cells.
    pub(super) fn all_reads(&mut self, value: Lowered) -> ReadsId {
        self.reads.both(value.trail.reads, self.arrays.of(value).map_or(ReadsId::NOTHING, |array| array.reads))
    }

    pub(super) fn array_literal(&mut self, cells: &[SyntaxId], span: Span) -> Result<Lowered> {
        let cells = self.each(cells, Self::lower)?;
        let ty = self.common_type(&cells, "the cells of this array have different types")?;
        let array = self.new_array(0, cells, ty);
        let sizes: Vec<_> = self.arrays.dimensions(array).map(|(low, high)| high.abs_diff(low) + 1).collect();
        if sizes.len() > MAX_DIMENSIONS {
            return Err(self.over_limit(span, "this array has more dimensions", MAX_DIMENSIONS));
        }
        if sizes.into_iter().product::<u64>() > MAX_VARIABLES {
            return Err(self.over_limit(span, "this array has more cells", MAX_VARIABLES));
        }
        Ok(array)
    }

    /// The cell of the array `value` that has `offset` others before it.
    pub(super) fn cell(&mut self, value: Lowered, offset: usize) -> Lowered {
        let cell = self.arrays.of(value).expect("only arrays have cells").cells[offset];
        Lowered { ty: value.ty, span: value.span, trail: self.both(value.trail, cell.trail), ..cell }
    }

    pub(super) fn cells(&mut self, value: Lowered) -> Result<Vec<Lowered>> {
        let count = self.arrays.of(value).map_or(0, |array| array.cells.len());
        self.spend(CELL_STEPS * count, value.span)?;
        Ok((0..count).map(|offset| self.cell(value, offset)).collect())
    }

    /// `array[index]`.
    pub(super) fn index(&mut self, array: SyntaxId, index: SyntaxId) -> Result<Lowered> {
        let (written, value, index) = (index, self.lower(array), self.number(index));
        let (value, mut index) = (value?, index?);
        let Shape::Array(array) = value.shape else {
            let wanted =
                if value.ty.is_word() { "an array; one bit of a word is written `w[3:3]`" } else { "an array" };
            return Err(self.expected(wanted, value));
        };
        let (low, high) = self.arrays.get(array).bounds();
        let signed = matches!(index.ty, Type::Word { signed: true, .. });
        if signed && low < 0 {
            // NuSMV checks such an index as signed, but selects the cell by its bits.
            let message = "a signed word cannot index an array with negative indices";
            return Err(self.error(index.span, message, "convert it with `toint`"));
        }
        let outside = self.outside(index, low, high);
        let mut cell = match self.constant_value(index) {
            Some(at) if outside == ExprId::FALSE => self.arrays.get(array).cells[(at - low) as usize],
            // As in `i > 1 -> a[i - 1]`, where it is an error only if nothing masks it.
            Some(_) if self.tree.is_sized => self.placeholder(self.arrays.get(array).cells[0]),
            Some(at) if self.fixed_value(index).is_some() => {
                let label = format!("this is {at}, but the array has {low}..{high}");
                return Err(self.error(index.span, "index out of bounds", label));
            }
            _ => self.select(Lowered { trail: Trail::default(), ..value }, array, index, outside)?,
        };
        let failure = self.fault(outside, Fault::Index { index: index.expr, signed, low, high }, index.span);
        let (least, greatest) = self.model.graph.sort(index.expr).bounds();
        let only_value = self.constant_value(index).or((!index.ty.is_word() && least == greatest).then_some(least));
        if let Some(at) = only_value.filter(|_| outside == ExprId::FALSE && index.trail.reads != ReadsId::NOTHING)
            && self.is_constant_by_form(written)
        {
            index.trail.reads = self.reads.folded(index.trail.reads);
            cell = self.arrays.get(array).cells[(at - low) as usize];
        }
        let trails = [value.trail, index.trail, Trail { failure, ..Trail::default() }, cell.trail];
        Ok(Lowered { ty: value.ty, trail: self.all(trails.into_iter()), ..cell })
    }

    /// Whether NuSMV takes the number `id` for a constant, as it does `k * 0` but not `k mod 1`.
    fn is_constant_by_form(&mut self, id: SyntaxId) -> bool {
        let expr = self.tree.expr(id);
        let mut fixed = |id| self.number(id).ok().and_then(|term| self.fixed_value(term));
        match *expr {
            Expr::Binary(BinaryOp::Multiply | BinaryOp::Divide, left, _) if fixed(left) == Some(0) => true,
            Expr::Binary(BinaryOp::Multiply, _, right) if fixed(right) == Some(0) => true,
            Expr::Binary(_, left, right) => self.is_constant_by_form(left) && self.is_constant_by_form(right),
            Expr::Conditional(_, then, otherwise) => fixed(then).is_some_and(|value| fixed(otherwise) == Some(value)),
            Expr::Negate(inner) | Expr::Next(inner) => self.is_constant_by_form(inner),
            _ => fixed(id).is_some(),
        }
    }

    /// The cell at a variable index, as a case over the index.
    fn select(&mut self, value: Lowered, array: ArrayId, index: Term, outside: ExprId) -> Result<Lowered> {
        let key = (array, index.expr, index.ty);
        if let Some(&known) = self.arrays.selections.get(&key) {
            return Ok(known);
        }
        let cells = self.cells(value)?;
        // Each comparison with the index is pushed through the branches of the index.
        self.spend(4 * cells.len() * self.breadth(index.expr), index.span)?;
        let arms =
            (self.arrays.get(array).low..).zip(cells).map(|(at, cell)| (self.has_value(index, at), cell)).collect();
        let cell = self.one_of(arms, outside, value.ty)?;
        let cell = self.choices.shared(cell);
        self.arrays.selections.insert(key, cell);
        Ok(cell)
    }

    /// `index = value`.
    pub(super) fn has_value(&mut self, index: Term, value: i64) -> ExprId {
        self.number_of_type(value, index.ty).map_or(ExprId::FALSE, |at| self.model.graph.equal(index.expr, at))
    }

    /// The value of the arm whose test holds. Exactly one does, unless the index is `outside`.
    pub(super) fn one_of(&mut self, mut arms: Vec<(ExprId, Lowered)>, outside: ExprId, ty: Type) -> Result<Lowered> {
        let otherwise = match arms.iter().rposition(|arm| arm.0 != ExprId::FALSE) {
            Some(last) if outside == ExprId::FALSE => arms.remove(last).1,
            _ => self.placeholder(arms[0].1),
        };
        self.choose(&arms, otherwise, ty)
    }

    /// A constant shaped like `cell`, for an index out of bounds. Using a cell would make that one special, and hide
    /// the symmetry between them.
    fn placeholder(&mut self, cell: Lowered) -> Lowered {
        let graph = &mut self.model.graph;
        let expr = match (cell.shape, cell.ty) {
            (Shape::Set, _) => return cell,
            (Shape::Array(array), _) => {
                let array = self.arrays.get(array);
                let inner = self.placeholder(Lowered { span: cell.span, ..array.cells[0] });
                return Lowered {
                    span: cell.span,
                    ..self.new_array(array.low, vec![inner; array.cells.len()], cell.ty)
                };
            }
            (_, Type::Boolean) => ExprId::FALSE,
            (_, Type::Word { width, .. }) => graph.word(BigUint::ZERO, width),
            (Shape::Single(expr), _) => graph.scalar(graph.sort(expr).bounds().0),
        };
        Lowered { span: cell.span, ..Lowered::constant(expr, cell.ty) }
    }
}
