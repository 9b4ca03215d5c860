//! From declared types to variables, one for each cell of an array.

use rustc_hash::FxHashSet;
use symsmv_frontend::Span;
use symsmv_frontend::syntax::{self, ElementType, Expr, MAX_WORD_WIDTH, SyntaxId};

use super::instantiate::SELECTOR;
use super::limits::{MAX_DIMENSIONS, MAX_VARIABLES};
use super::lowered::{Lowered, Shape, Type};
use super::places::{Entity, PlaceId};
use super::{Lowering, Reported, Result, Scope};
use crate::{Domain, InstanceId, Role, Value, ValueSet, VarId, VarRef, Variable};

impl Lowering<'_> {
    pub(super) fn declare_variables(&mut self) {
        for place in self.places.declared(|entity| matches!(entity, Entity::Variable(..))) {
            self.attempt(Scope::MAIN, |this| this.value_at(place, Span::default()));
        }
        if self.model.processes.len() > 1 {
            self.selector();
        }
    }

    pub(super) fn declare_variable(
        &mut self,
        place: PlaceId,
        declared: &syntax::Type,
        role: Role,
        span: Span,
    ) -> Result<Lowered> {
        if declared.dimensions.len() > MAX_DIMENSIONS {
            return Err(self.over_limit(declared.span, "this array has more dimensions", MAX_DIMENSIONS));
        }
        if !self.places.indices(place).is_empty() && !declared.dimensions.is_empty() {
            let message = format!("`{}` is also declared with an index", self.quote(span));
            return Err(self.error(span, message, "declare either the whole or its cells"));
        }
        let dimensions = declared.dimensions.iter().map(|&(low, high)| self.bounds(low, high));
        let dimensions = dimensions.collect::<Result<Vec<_>>>()?;
        let (domain, ty) = self.domain(&declared.element)?;
        let cells = dimensions.iter().fold(1u64, |cells, (low, high)| cells.saturating_mul(high.abs_diff(*low) + 1));
        self.usage.variables = self.usage.variables.saturating_add(cells);
        if self.usage.variables > MAX_VARIABLES {
            return Err(self.over_limit(declared.span, "the model has more variables", MAX_VARIABLES));
        }
        let name = self.places.spell(place, self.tree);
        let intervals = if let Domain::Enum(values) = &domain { values.intervals().len() } else { 0 };
        self.spend((cells as usize).saturating_mul(name.len() / 4 + 4 * intervals + dimensions.len()), span)?;
        self.declare_cells(Variable { name, domain, role, instance: self.places.owner(place), span }, ty, &dimensions)
    }

    fn declare_cells(&mut self, variable: Variable, ty: Type, dimensions: &[(i64, i64)]) -> Result<Lowered> {
        if let [(low, high), ref inner @ ..] = *dimensions {
            let cell = |index| Variable { name: format!("{}[{index}]", variable.name), ..variable.clone() };
            let cells = (low..=high).map(|index| self.declare_cells(cell(index), ty, inner)).collect::<Result<_>>()?;
            return Ok(self.new_array(low, cells, ty));
        }
        let only = match &variable.domain {
            Domain::Range(values) | Domain::Enum(values) if values.len() == 1 => values.bounds().0,
            _ => {
                let var = self.model.graph.declare(variable);
                return Ok(self.read(var.now(), ty));
            }
        };
        let spelled = self.model.spell_scalar(only);
        self.spend(spelled.len() / 4, variable.span)?;
        self.nusmv_order.add(&variable.name, Default::default(), variable.instance, variable.span);
        let model = &mut self.model;
        let list = if variable.role == Role::Input { &mut model.constant_inputs } else { &mut model.constants };
        list.push((variable.name, spelled));
        Ok(Lowered::constant(model.graph.scalar(only), ty))
    }

    fn domain(&mut self, element: &ElementType) -> Result<(Domain, Type)> {
        Ok(match *element {
            ElementType::Boolean => (Domain::Boolean, Type::Boolean),
            ElementType::Range(low, high) => {
                let (low, high) = self.bounds(low, high)?;
                (Domain::Range(ValueSet::range(low, high)), Type::Integer)
            }
            ElementType::Word { width, signed } => {
                let width = self.width(width)?;
                (Domain::Word { width, signed }, Type::Word { width, signed })
            }
            ElementType::Enum(ref values) => {
                let values = self.enum_values(values)?;
                let ty = match values.bounds() {
                    (Value::FIRST_SYMBOL.., _) => Type::Symbolic,
                    (_, Value::FIRST_SYMBOL..) => Type::Mixed,
                    _ => Type::Integer,
                };
                (Domain::Enum(values), ty)
            }
            ElementType::Instance { .. } => unreachable!("an instance is not declared as a variable"),
        })
    }

    fn enum_values(&mut self, values: &[SyntaxId]) -> Result<ValueSet> {
        let mut scalars = FxHashSet::default();
        for &value in values {
            let span = self.tree.span(value);
            let scalar = match (self.tree.expr(value), self.tree.literal(value)) {
                (&Expr::Name(name), _) => match self.size_constant(name) {
                    Some(constant) if constant.ty == Type::Boolean => return Err(self.boolean_in_enum(span)),
                    Some(constant) => {
                        self.single(constant).map(|term| self.constant_value(term))?.expect("it is constant")
                    }
                    None => self.symbols[&name].0,
                },
                (_, Some(number)) => number,
                (Expr::Boolean(_), _) => return Err(self.boolean_in_enum(span)),
                _ if self.tree.is_sized => self.small_constant(value, "the value of an enum")?,
                _ => return Err(self.error(span, "an enum holds only plain names and numbers", "this is neither")),
            };
            if !scalars.insert(scalar) {
                return Err(self.error(span, format!("this enum has `{}` twice", self.quote(span)), "again here"));
            }
        }
        Ok(scalars.into_iter().collect())
    }

    fn boolean_in_enum(&mut self, span: Span) -> Reported {
        self.error(span, "an enum cannot hold TRUE or FALSE", "use the type `boolean`")
    }

    pub(super) fn bounds(&mut self, low: SyntaxId, high: SyntaxId) -> Result<(i64, i64)> {
        let span = Span::new(self.tree.span(low).range().start, self.tree.span(high).range().end);
        let (low, high) = (self.constant(low, "a bound")?, self.constant(high, "a bound")?);
        if low > high {
            return Err(self.error(span, format!("the range {low}..{high} is empty"), "the lower bound comes first"));
        }
        Ok((low, high))
    }

    pub(super) fn width(&mut self, id: SyntaxId) -> Result<u32> {
        let width = self.constant(id, "a width")?;
        self.check_width(width, self.tree.span(id))
    }

    pub(super) fn check_width(&mut self, width: i64, span: Span) -> Result<u32> {
        u32::try_from(width).ok().filter(|width| (1..=MAX_WORD_WIDTH).contains(width)).ok_or_else(|| {
            self.error(
                span,
                format!("a word has from 1 to {MAX_WORD_WIDTH} bits"),
                format!("this one would have {width}"),
            )
        })
    }

    fn read(&mut self, var: VarRef, ty: Type) -> Lowered {
        let mut value = Lowered::constant(self.model.graph.read(var), ty);
        value.trail.reads = self.reads.variable(var, self.model.graph.variable(var.var).role == Role::Input);
        value
    }

    /// A declared variable or array, read in the next state. A frozen one is the same there.
    pub(super) fn in_next_state(&mut self, now: Lowered) -> Lowered {
        match now.shape {
            Shape::Array(array) => {
                let array = self.arrays.get(array);
                let cells = array.cells.iter().map(|&cell| self.in_next_state(cell)).collect();
                self.new_array(array.low, cells, now.ty)
            }
            _ => {
                let changing = self.as_variable(now).filter(|&var| self.model.graph.variable(var).role != Role::Frozen);
                changing.map_or(now, |var| self.read(var.next(), now.ty))
            }
        }
    }

    /// The variable whose current value `value` is.
    pub(super) fn as_variable(&mut self, value: Lowered) -> Option<VarId> {
        let Shape::Single(expr) = value.shape else { return None };
        let var = self.model.graph.node(expr).variable()?.var;
        (self.model.graph.read(var.now()) == expr).then_some(var)
    }

    /// Whether `value`, which a variable has given, shows that the variable has no other.
    pub(super) fn is_single_valued(&self, value: Lowered) -> bool {
        let is_scalar = !value.ty.is_word() && value.ty != Type::Boolean;
        is_scalar && matches!(value.shape, Shape::Single(expr) if self.model.graph.value(expr).is_some())
    }

    pub(super) fn selector(&mut self) -> VarId {
        let model = &mut self.model;
        *model.selector.get_or_insert_with(|| {
            model.graph.declare(Variable {
                name: SELECTOR.to_owned(),
                domain: Domain::Enum(model.processes.iter().map(|process| process.selected_by).collect()),
                role: Role::Input,
                instance: InstanceId::MAIN,
                span: model.instances[0].span,
            })
        })
    }

    pub(super) fn selector_value(&mut self) -> Lowered {
        let selector = self.selector();
        self.read(selector.now(), Type::Symbolic)
    }

    pub(super) fn running(&mut self, process: usize) -> Lowered {
        let selector = self.selector();
        let runs = self.model.graph.is(selector.now(), self.model.processes[process].selected_by);
        Lowered { trail: self.selector_value().trail, ..Lowered::constant(runs, Type::Boolean) }
    }
}
