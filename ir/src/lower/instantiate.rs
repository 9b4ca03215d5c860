//! Expands the instances, and gives every declared name its place. No expression is lowered yet.

use symsmv_frontend::syntax::{ElementType, Expr, Identifier, Item, Module, SyntaxId, Type, VariableKind};
use symsmv_frontend::{Diagnostic, Span};

use super::limits::{MAX_HIERARCHY, MAX_INSTANCES, MAX_VARIABLES};
use super::modules::Modules;
use super::places::{Declaration, Entity, Key, PlaceId};
use super::{Entry, Home, Lowering, Reported, Result, Scope};
use crate::{Instance, InstanceId, Process, Role, Value};

pub const SELECTOR: &str = "_process_selector_";

impl<'a> Lowering<'a> {
    /// Returns the items that later passes need, in declared order.
    pub(super) fn instantiate(&mut self, modules: &Modules<'a>, overrides: &[(&str, i32)]) -> Result<Vec<Entry<'a>>> {
        let mut entries = Vec::new();
        let main = self.add_instance(PlaceId::MAIN, modules.main, modules.main.name.span, true)?;
        self.declare_parameters(overrides)?;
        self.expand(modules, Scope::of(main), &modules.main.items, &mut entries);
        // These may reach into any instance, through any parameter.
        for &(scope, item) in &entries {
            if let &Item::Define { name, value } = item {
                self.attempt(scope, |this| this.declare_named(name, Entity::Define(value)));
            }
        }
        if self.model.processes.len() > 1 {
            self.name_processes();
        }
        if self.stopped { Err(Reported) } else { Ok(entries) }
    }

    fn expand(&mut self, modules: &Modules<'a>, scope: Scope, items: &'a [Item], entries: &mut Vec<Entry<'a>>) {
        let tree = self.tree;
        self.nusmv_order.declare_defines(tree, scope.instance, items);
        // The bounds of a loop may read a define that stands after it.
        let is_early = |item: &&Item| {
            tree.is_sized && matches!(item, Item::Define { name, .. } if matches!(tree.expr(*name), Expr::Name(_)))
        };
        for item in items.iter().filter(is_early).chain(items.iter().filter(|item| !is_early(item))) {
            self.attempt(scope, |this| this.expand_item(modules, item, entries));
        }
    }

    fn expand_item(&mut self, modules: &Modules<'a>, item: &'a Item, entries: &mut Vec<Entry<'a>>) -> Result<()> {
        let tree = self.tree;
        let find = |module: &Identifier| &tree.modules[modules.by_name[&module.name]];
        match item {
            Item::Isa(module) => self.expand(modules, Scope::of(self.scope.instance), &find(module).items, entries),
            Item::Loop(repeated) => {
                for scope in self.unroll(&repeated.binders)? {
                    self.spend(1, repeated.span)?;
                    self.expand(modules, scope, &repeated.body, entries);
                }
            }
            Item::Constants(symbols) => {
                for &symbol in symbols {
                    self.check_not_parameter(symbol)?;
                    self.declare_symbol(symbol);
                }
            }
            Item::Variable {
                name,
                declared: Type { element: ElementType::Instance { module, arguments, process }, .. },
                ..
            } => {
                if self.scope.bindings.is_some() {
                    self.reserve_copies(1, tree.module_size(modules.by_name[&module.name]), module.span)?;
                }
                let (module, place) = (find(module), self.make_declared_place(*name)?);
                let instance = self.add_instance(place, module, tree.span(*name), *process)?;
                for (parameter, &actual) in module.parameters.iter().zip(arguments) {
                    let place = self.places.make_child(place, Key::Field(parameter.name));
                    self.declare(place, Entity::Parameter(actual), parameter.span)?;
                }
                self.expand(modules, Scope::of(instance), &module.items, entries);
            }
            Item::Variable { kind, name, declared } => self.add_variable(*kind, *name, declared)?,
            &Item::Define { name, value } if matches!(tree.expr(name), Expr::Name(_)) => {
                self.declare_named(name, Entity::Define(value))?;
            }
            _ => entries.push((self.scope, item)),
        }
        Ok(())
    }

    fn add_instance(&mut self, place: PlaceId, module: &Module, span: Span, is_process: bool) -> Result<InstanceId> {
        let instance = InstanceId(self.homes.len() as u32);
        if u64::from(instance.0) > MAX_INSTANCES {
            return Err(self.over_limit(span, "the model has more instances", MAX_INSTANCES));
        }
        self.declare(place, Entity::Instance(instance), span)?;
        let (name, module) = (self.places.spell(place, self.tree), self.tree.spelling(module.name.name).to_owned());
        self.spend((name.len() + module.len()) / 4, span)?;
        let parent = (instance != InstanceId::MAIN).then_some(self.scope.instance);
        self.model.instances.push(Instance { name, module, parent, span });
        let process = if is_process {
            self.model.processes.push(Process { instance, selected_by: 0, assignments: Vec::new(), call: None });
            self.model.processes.len() - 1
        } else {
            self.home().process
        };
        self.homes.push(Home { place, process });
        Ok(instance)
    }

    fn add_variable(&mut self, kind: VariableKind, name: SyntaxId, declared: &'a Type) -> Result<()> {
        let role = match kind {
            VariableKind::State => Role::State,
            VariableKind::Frozen => Role::Frozen,
            VariableKind::Input => Role::Input,
        };
        if let ElementType::Enum(values) = &declared.element {
            for &value in values {
                if let Expr::Name(name) = *self.tree.expr(value)
                    && self.size_constant(name).is_none()
                {
                    self.declare_symbol(Identifier { name, span: self.tree.span(value) });
                }
            }
        }
        if let Expr::Name(plain) = *self.tree.expr(name)
            && self.symbols.contains_key(&plain)
        {
            self.ambiguous(plain, self.tree.span(name));
        }
        self.usage.declarations += 1;
        if self.usage.declarations > MAX_VARIABLES {
            return Err(self.over_limit(declared.span, "the model has more variables", MAX_VARIABLES));
        }
        self.nusmv_order.declare(self.scope.instance, self.tree.span(name));
        self.declare_named(name, Entity::Variable(declared, role))
    }

    pub(super) fn declare_symbol(&mut self, symbol: Identifier) {
        self.bindings.own_symbols.remove(&symbol.name);
        if !self.symbols.contains_key(&symbol.name) {
            let scalar = self.new_symbol(self.tree.spelling(symbol.name).to_owned());
            self.symbols.insert(symbol.name, (scalar, symbol.span));
        }
    }

    pub(super) fn new_symbol(&mut self, name: String) -> i64 {
        self.model.symbols.push(name);
        Value::FIRST_SYMBOL + self.model.symbols.len() as i64 - 1
    }

    fn declare_named(&mut self, name: SyntaxId, entity: Entity<'a>) -> Result<()> {
        let place = self.make_declared_place(name)?;
        self.declare(place, entity, self.tree.span(name))
    }

    fn make_declared_place(&mut self, id: SyntaxId) -> Result<PlaceId> {
        if let Expr::Name(name) = *self.tree.expr(id) {
            self.check_not_parameter(Identifier { name, span: self.tree.span(id) })?;
        }
        self.make_place(id)
    }

    fn declare(&mut self, place: PlaceId, entity: Entity<'a>, span: Span) -> Result<()> {
        if let Some(first) = self.places.declaration(place) {
            let error = Diagnostic::new(format!("`{}` is declared twice", self.quote(span)));
            return Err(self.report(match first.span == span && self.scope.bindings.is_some() {
                true => error.at(span, "the loop repeats it; give it an index, as in `x[i]`"),
                false => error.at(span, "again here").at(first.span, "first here"),
            }));
        }
        self.places.declare(place, Declaration { entity, scope: self.scope, span });
        Ok(())
    }

    /// The place for a name that is being declared.
    fn make_place(&mut self, name: SyntaxId) -> Result<PlaceId> {
        let span = self.tree.span(name);
        let (parent, key) = match *self.tree.expr(name) {
            Expr::Name(name) => (self.home().place, Key::Field(name)),
            Expr::Member(base, field) => (self.make_prefix(base)?, Key::Field(field)),
            Expr::Index(base, index) => match self.tree.literal(index) {
                Some(index) => (self.make_prefix(base)?, Key::Index(index)),
                None if self.tree.is_sized => {
                    (self.make_prefix(base)?, Key::Index(self.small_constant(index, "the index in a declared name")?))
                }
                None => {
                    let span = self.tree.span(index);
                    return Err(self.error(span, "the index in a declared name must be a number", "not a number"));
                }
            },
            _ => return Err(self.error(span, "nothing can be declared in or as this", "not the name of an instance")),
        };
        if self.places.depth(parent) > MAX_HIERARCHY {
            return Err(self.over_limit(span, "this name has more parts", MAX_HIERARCHY));
        }
        Ok(self.places.make_child(parent, key))
    }

    /// The place of the `a` in a declaration of `a.b`, which may be a parameter.
    fn make_prefix(&mut self, prefix: SyntaxId) -> Result<PlaceId> {
        self.descend(self.tree.span(prefix), |this| {
            if matches!(this.tree.expr(prefix), Expr::This) {
                return Ok(this.home().place);
            }
            let place = this.make_place(prefix)?;
            match this.places.declaration(place) {
                Some(Declaration { entity: Entity::Parameter(actual), scope, .. }) => {
                    this.guarded(place, |this| this.within(scope, |this| this.make_prefix(actual)))
                }
                _ => Ok(place),
            }
        })
    }

    /// Gives each process its symbol and its `running`.
    fn name_processes(&mut self) {
        let running = self.tree.name("running");
        let taken = |this: &mut Self, span| {
            this.error(span, "`running` is predefined in a model with processes", "choose another name");
        };
        if let Some(&(_, span)) = running.and_then(|name| self.symbols.get(&name)) {
            taken(self, span);
        }
        for index in 0..self.model.processes.len() {
            let instance = self.model.processes[index].instance;
            let Instance { name, span, .. } = self.model.instances[instance.index()].clone();
            let name = if index == 0 { "main".to_owned() } else { name };
            let plain = self.tree.name(&name);
            let symbol = plain.and_then(|name| self.symbols.get(&name)).map(|symbol| symbol.0);
            let scalar = symbol.unwrap_or_else(|| self.new_symbol(name));
            self.model.processes[index].selected_by = scalar;
            match plain {
                Some(main) if index == 0 => drop(self.symbols.entry(main).or_insert((scalar, span))),
                Some(plain) if symbol.is_some() => drop(self.ambiguous(plain, span)),
                _ => {}
            }
            let Some(running) = running else { continue };
            let place = self.places.make_child(self.homes[instance.index()].place, Key::Field(running));
            match self.places.declaration(place) {
                Some(declared) => taken(self, declared.span),
                None => {
                    let (entity, scope) = (Entity::Running(index), Scope::of(instance));
                    self.places.declare(place, Declaration { entity, scope, span })
                }
            }
        }
        if let Some(name) = self.tree.name(SELECTOR).filter(|_| self.check_selector_is_free()) {
            let place = self.places.make_child(PlaceId::MAIN, Key::Field(name));
            let _ = self.declare(place, Entity::Selector, self.model.instances[0].span);
        }
    }

    /// False if `main` declares the name of the selector.
    pub(super) fn check_selector_is_free(&mut self) -> bool {
        let place = self.tree.name(SELECTOR).and_then(|name| self.places.child(PlaceId::MAIN, Key::Field(name)));
        let Some(declared) = place.and_then(|place| self.places.declaration(place)) else { return true };
        self.error(declared.span, format!("`{SELECTOR}` is predefined"), "rename this");
        false
    }

    pub(super) fn home(&self) -> Home {
        self.homes[self.scope.instance.index()]
    }
}
