//! Prints a sized model as plain SMV, by editing its text: all that is plain already stays, comments included.
//!
//! Each instance prints its module in its own scope. Where the texts differ, as when a loop runs up to a module's
//! parameter, the module gets several copies.

mod expression;
mod path;
mod rules;
mod text;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_frontend::Span;
use symsmv_frontend::syntax::{
    ElementType, Expr, Formula, Identifier, Item, Loop, Module, Name, Property, SyntaxId, Type,
};

use self::expression::Precedence;
use self::rules::Rules;
use self::text::{Edit, flowed, indentation, splice, stacked, trimmed};
use super::limits::Usage;
use super::lowered::{Lowered, Shape};
use super::places::Entity;
use super::{Lowering, Result, Scope};

/// The text of a model that has been lowered.
pub(super) fn print(lowering: &mut Lowering) -> Result<String> {
    let (tree, text) = (lowering.tree, lowering.text);
    if !tree.is_sized {
        return Ok(text.to_owned());
    }
    lowering.usage = Usage::default();
    let used = lowering.places.all_fields().chain(lowering.symbols.keys().copied());
    let used = used.chain(tree.modules.iter().map(|module| module.name.name));
    let taken = used.map(|name| tree.spelling(name).to_owned()).collect();
    let modules = tree.modules.iter().map(|module| (module.name.name, module)).collect();
    let (copies, copy_names, rules) = Default::default();
    let mut items = tree.modules.iter().flat_map(Module::all_items);
    let has_contexts = items.any(|item| matches!(item, Item::Property(property) if property.context.is_some()));
    let mut printer = Printer { lowering, modules, has_contexts, taken, copies, copy_names, rules };
    printer.module(printer.modules[&tree.name("main").expect("the model has been lowered")])?;
    let mut edits = Vec::new();
    for (parameter, (name, value)) in tree.parameters.iter().zip(&printer.lowering.model.parameters) {
        edits.push((parameter.span, stacked(text, parameter.span, &[format!("-- {name} = {value}")])));
    }
    for module in &tree.modules {
        let copies = printer.copies.remove(&module.name.name).unwrap_or_default();
        let span = trimmed(text, module.span);
        edits.push((span, stacked(text, span, &[copies.join("\n\n")])));
    }
    Ok(splice(text, Span::new(0, text.len()), edits))
}

struct Printer<'l, 'a> {
    lowering: &'l mut Lowering<'a>,
    modules: FxHashMap<Name, &'a Module>,
    /// Whether some property has an `IN`.
    has_contexts: bool,
    /// The names that a new one must differ from.
    taken: FxHashSet<String>,
    /// The texts of each module that is in use.
    copies: FxHashMap<Name, Vec<String>>,
    /// For a module and its text after the name.
    copy_names: FxHashMap<(Name, String), String>,
    rules: Rules,
}

impl<'a> Printer<'_, 'a> {
    fn within<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.lowering.scope, scope);
        let result = work(self);
        self.lowering.scope = outer;
        result
    }

    /// A name like `wanted` that nothing else has.
    fn fresh(&mut self, wanted: &str) -> String {
        let mut candidates = (1..).map(|copy| if copy == 1 { wanted.to_owned() } else { format!("{wanted}_{copy}") });
        candidates.find(|name| self.taken.insert(name.clone())).expect("there is no last number")
    }

    /// Prints `module` for the instance in scope, and returns the name of that copy.
    fn module(&mut self, module: &'a Module) -> Result<String> {
        let (name, text) = (module.name.name, self.lowering.text);
        let rest = Span::new(module.name.span.range().end, trimmed(text, module.span).range().end);
        let mut body = self.items(&module.items, rest)?;
        let spelling = self.lowering.tree.spelling(name);
        if spelling == "main" {
            body += &self.additions_to_main();
        }
        let key = (name, body);
        if let Some(known) = self.copy_names.get(&key) {
            return Ok(known.clone());
        }
        let own =
            if self.copies.contains_key(&name) { self.fresh(&text::identifier(spelling)) } else { spelling.to_owned() };
        self.copies.entry(name).or_default().push(format!("MODULE {own}{}", key.1));
        self.copy_names.insert(key, own.clone());
        Ok(own)
    }

    fn additions_to_main(&mut self) -> String {
        let Lowering { tree, bindings, .. } = &*self.lowering;
        let mut symbols: Vec<_> = bindings.own_symbols.keys().map(|&name| tree.spelling(name)).collect();
        symbols.sort_unstable();
        let constants = (!symbols.is_empty()).then(|| format!("\nCONSTANTS {};", symbols.join(", ")));
        constants.unwrap_or_default() + &self.steps_of_rules()
    }

    /// The text at `span`, in which `items` stand.
    fn items(&mut self, items: &'a [Item], span: Span) -> Result<String> {
        let mut edits = Vec::new();
        items.iter().try_for_each(|item| self.item(item, &mut edits))?;
        let text = splice(self.lowering.text, span, edits);
        self.lowering.spend(text.len() / 16, span).map(|()| text)
    }

    fn item(&mut self, item: &'a Item, edits: &mut Vec<Edit>) -> Result<()> {
        let text = self.lowering.text;
        let roots = match *item {
            // NuSMV aborts on LTL if the cells of an array have only one value, unless each is declared by itself.
            Item::Variable { name, ref declared, .. }
                if !declared.dimensions.is_empty() && self.is_constant(name)? =>
            {
                let (array, text) = (self.lowering.lower(name)?, self.text(name, Precedence::Primary)?);
                let cell = self.first_cell(array);
                let only = self.lowering.single(cell).map(|only| self.lowering.spell_constant(only.expr, only.ty))?;
                let cells: Vec<_> =
                    self.subscripts(array).iter().map(|cell| format!("{text}{cell} : {{{only}}}")).collect();
                let span = Span::new(self.lowering.tree.span(name).range().start, declared.span.range().end);
                edits.push((span, flowed(&cells, ";")));
                Vec::new()
            }
            Item::Variable { name, ref declared, .. } => {
                self.declared_type(name, declared, edits)?;
                vec![name]
            }
            Item::Assignment { target, span, end, .. } if self.is_constant(target)? => {
                edits.push((Span::new(span.range().start, end as usize), String::new()));
                Vec::new()
            }
            Item::Define { name: first, value: second }
            | Item::Assignment { target: first, value: second, .. }
            | Item::Compassion(first, second) => vec![first, second],
            Item::Constraint(_, condition) => vec![condition],
            Item::Constants(_) => Vec::new(),
            Item::Isa(module) => {
                edits.push(self.module_use(module, Scope::of(self.lowering.scope.instance))?);
                Vec::new()
            }
            Item::Property(ref property) => return self.property(property, edits),
            Item::Loop(ref repeated) => {
                edits.push((repeated.span, stacked(text, repeated.span, &self.iterations(repeated)?)));
                Vec::new()
            }
            Item::Rule(ref rule) => {
                let span = trimmed(text, rule.span);
                edits.push((span, stacked(text, span, &self.rule(rule)?)));
                Vec::new()
            }
        };
        roots.into_iter().try_for_each(|root| self.edit(root, Precedence::Loose, edits))
    }

    /// Whether `target` has only one value. NuSMV does not let it be assigned.
    fn is_constant(&mut self, target: SyntaxId) -> Result<bool> {
        let value = self.lowering.lower(target)?;
        let cell = self.first_cell(value);
        Ok(self.lowering.is_single_valued(cell))
    }

    fn first_cell(&mut self, mut value: Lowered) -> Lowered {
        while let Shape::Array(_) = value.shape {
            value = self.lowering.cell(value, 0);
        }
        value
    }

    fn iterations(&mut self, repeated: &'a Loop) -> Result<Vec<String>> {
        let (text, mut bodies) = (self.lowering.text, Vec::new());
        let inside = trimmed(text, repeated.inside);
        let [outer, inner] = [repeated.span, inside].map(|span| format!("\n{}", indentation(text, span)));
        for scope in self.lowering.unroll(&repeated.binders)? {
            let body = self.within(scope, |this| this.items(&repeated.body, repeated.inside))?;
            bodies.push(body.trim().replace(&inner, &outer));
        }
        Ok(bodies)
    }

    fn module_use(&mut self, module: Identifier, scope: Scope) -> Result<Edit> {
        Ok((module.span, self.within(scope, |this| this.module(this.modules[&module.name]))?))
    }

    fn declared_type(&mut self, name: SyntaxId, declared: &'a Type, edits: &mut Vec<Edit>) -> Result<()> {
        let mut parts: Vec<_> = declared.dimensions.iter().flat_map(|&(low, high)| [low, high]).collect();
        match declared.element {
            ElementType::Boolean => {}
            ElementType::Range(low, high) => parts.extend([low, high]),
            ElementType::Word { width, .. } => parts.push(width),
            ElementType::Enum(ref values) => {
                for &value in values {
                    match self.lowering.tree.expr(value) {
                        Expr::Name(_) => self.edit(value, Precedence::Loose, edits)?,
                        _ => edits.push(self.as_literal(value)?),
                    }
                }
            }
            ElementType::Instance { module, ref arguments, .. } => {
                let place = self.lowering.locate(name)?.and_then(|place| self.lowering.places.entity(place));
                let Some(Entity::Instance(instance)) = place else { unreachable!("it has been declared") };
                edits.push(self.module_use(module, Scope::of(instance))?);
                arguments.iter().try_for_each(|&argument| self.edit(argument, Precedence::Loose, edits))?;
            }
        }
        parts.into_iter().try_for_each(|part| self.edit(part, Precedence::Primary, edits))
    }

    fn property(&mut self, property: &Property, edits: &mut Vec<Edit>) -> Result<()> {
        let mut scope = self.lowering.scope;
        if let Some(name) = property.name {
            edits.push((self.lowering.tree.span(name), self.lowering.property_name(name)?));
        }
        if let Some(context) = property.context {
            self.edit(context, Precedence::Primary, edits)?;
            scope.instance = self.lowering.context(context)?;
        }
        let formulas = match property.formula {
            Formula::Invariant(p) | Formula::Ctl(p) | Formula::Ltl(p) => vec![p],
            Formula::Min(p, q) | Formula::Max(p, q) => vec![p, q],
            Formula::Psl(_) => Vec::new(),
        };
        self.within(scope, |this| formulas.into_iter().try_for_each(|p| this.edit(p, Precedence::Loose, edits)))
    }
}
