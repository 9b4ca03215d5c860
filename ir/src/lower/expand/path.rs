//! Families and arrays. NuSMV takes only a literal index on a family, and none in the name of a process.

use symsmv_frontend::syntax::{BinaryOp, Expr, SyntaxId};

use super::Printer;
use super::expression::{Precedence, Printed, case_of};
use super::text::{flowed, identifier};
use crate::ExprId;
use crate::lower::Result;
use crate::lower::family::{IndexTest, Members};
use crate::lower::lowered::{Lowered, Shape};
use crate::lower::places::{Entity, Key, PlaceId};

impl Printer<'_, '_> {
    /// `None` for the cell of an array, unless it is constant or its index is always out of bounds.
    pub(super) fn path(&mut self, id: SyntaxId) -> Result<Option<Printed>> {
        let members = self.lowering.members(id)?;
        if let Some(Members::One(_)) = members {
            return Ok(Some(Printed::new(self.spell_path(id, &[])?.0, Precedence::Primary)));
        }
        // If it always fails, something masks it, or the model would be wrong. So any value of its type will do.
        let value = self.lowering.lower(id)?;
        let is_known = self.lowering.always_fails(value) || self.lowering.is_single_valued(value);
        if let Some(constant) = self.constant(value).filter(|_| is_known) {
            return Ok(Some(constant));
        }
        members.map(|members| self.by_index(id, &members, &mut Vec::new())).transpose()
    }

    fn by_index(&mut self, id: SyntaxId, members: &Members, passed: &mut Vec<IndexTest>) -> Result<Printed> {
        let Members::ByIndex(_, arms) = members else {
            return Ok(Printed::new(self.spell_path(id, passed)?.0, Precedence::Primary));
        };
        let mut texts = Vec::new();
        for (test, inner) in arms {
            // A case needs an arm, even if none can be taken.
            if test.holds != ExprId::FALSE || texts.is_empty() {
                passed.push(*test);
                texts.push(format!("{} : {};", self.test(*test)?, self.by_index(id, inner, passed)?.into_text()));
                passed.pop();
            }
        }
        Ok(case_of(&texts))
    }

    pub(super) fn test(&mut self, test: IndexTest) -> Result<String> {
        let value = self.lowering.number_of_type(test.value, test.ty).filter(|_| test.holds != ExprId::FALSE);
        let Some(value) = value.map(|value| self.lowering.spell_constant(value, test.ty)) else {
            return Ok("FALSE".to_owned());
        };
        Ok(format!("{} = {value}", self.text(test.index, Precedence::Primary)?))
    }

    /// The path `id` where its indices have `passed` these tests, and its place.
    fn spell_path(&mut self, id: SyntaxId, passed: &[IndexTest]) -> Result<(String, PlaceId)> {
        let tree = self.lowering.tree;
        let (base, key) = match *tree.expr(id) {
            Expr::Member(base, field) => (base, Key::Field(field)),
            Expr::Index(base, index) => match passed.iter().find(|test| test.index == index) {
                Some(test) => (base, Key::Index(test.value)),
                None => (base, Key::Index(self.lowering.constant(index, "an index")?)),
            },
            _ => {
                let place = self.lowering.locate_through_parameters(id)?.expect("the path has members");
                return Ok((self.lowering.text[tree.span(id).range()].to_owned(), place));
            }
        };
        let (text, parent) = self.spell_path(base, passed)?;
        let place = self.lowering.places.child(parent, key).expect("the path has members");
        let text = match key {
            Key::Field(field) => format!("{text}.{}", tree.spelling(field)),
            Key::Index(index) if self.is_process(place) => {
                // After `IN`, NuSMV takes no number as a part of a name.
                format!("{text}.{}{}", if self.has_contexts { "_" } else { "" }, identifier(&index.to_string()))
            }
            Key::Index(index) => format!("{text}[{index}]"),
        };
        Ok((text, self.lowering.through_parameters(place)?))
    }

    /// The indices that lead to each cell of `value`, such as `[1][2]`. Only an empty one if it is no array.
    pub(super) fn subscripts(&self, value: Lowered) -> Vec<String> {
        self.lowering.arrays.dimensions(value).fold(vec![String::new()], |outer, (low, high)| {
            outer.iter().flat_map(|outer| (low..=high).map(move |index| format!("{outer}[{index}]"))).collect()
        })
    }

    /// NuSMV compares whole arrays only in some places. `None` unless both `sides` are paths to arrays.
    pub(super) fn comparison_by_cells(&mut self, op: BinaryOp, sides: [SyntaxId; 2]) -> Result<Option<Printed>> {
        let is_path =
            |&id: &SyntaxId| matches!(self.lowering.tree.expr(id), Expr::Name(_) | Expr::Member(..) | Expr::Index(..));
        let value = sides.iter().all(is_path).then(|| self.lowering.lower(sides[0])).transpose()?;
        let Some(array) = value.filter(|value| matches!(value.shape, Shape::Array(_))) else { return Ok(None) };
        let (left, right) = (self.text(sides[0], Precedence::Primary)?, self.text(sides[1], Precedence::Primary)?);
        let compare = |cell: &String| format!("{left}{cell} {} {right}{cell}", op.spelling());
        let cells: Vec<_> = self.subscripts(array).iter().map(compare).collect();
        Ok(Some(Printed::new(flowed(&cells, if op == BinaryOp::Equal { " &" } else { " |" }), Precedence::Loose)))
    }

    fn is_process(&self, place: PlaceId) -> bool {
        let Some(Entity::Instance(instance)) = self.lowering.places.entity(place) else { return false };
        self.lowering.model.processes[self.lowering.homes[instance.index()].process].instance == instance
    }
}
