//! Checks the modules that `main` uses, and measures the flattened model before anything of it is built.

use rustc_hash::FxHashMap;
use symsmv_frontend::Diagnostic;
use symsmv_frontend::syntax::{ElementType, Identifier, Item, Module, Name, Type, VariableKind};

use super::limits::{MAX_HIERARCHY, MAX_INSTANCES, MAX_NODES};
use super::suggest::{did_you_mean, nearest};
use super::{Lowering, Reported, Result};

/// Modules that can be instantiated without further checks.
pub struct Modules<'a> {
    pub main: &'a Module,
    pub by_name: FxHashMap<Name, usize>,
}

/// What one instance of a module holds, if each loop runs once.
#[derive(Clone, Copy, Default)]
struct Size {
    instances: u64,
    nodes: u64,
    depth: usize,
}

#[derive(Default)]
struct Survey {
    by_name: FxHashMap<Name, usize>,
    sizes: FxHashMap<Name, Size>,
    /// The uses of modules that lead to the current one.
    path: Vec<Identifier>,
}

impl<'a> Lowering<'a> {
    pub(super) fn check_modules(&mut self) -> Result<Modules<'a>> {
        let tree = self.tree;
        let mut survey = Survey::default();
        for (index, module) in tree.modules.iter().enumerate() {
            let first = *survey.by_name.entry(module.name.name).or_insert(index);
            if first != index {
                let error = Diagnostic::new(format!("module `{}` is declared twice", tree.spelling(module.name.name)));
                self.report(error.at(module.name.span, "again here").at(tree.modules[first].name.span, "first here"));
            }
        }
        let Some(&main) = tree.name("main").and_then(|name| survey.by_name.get(&name)) else {
            return Err(self.report(Diagnostic::new("there is no `MODULE main`, where a model starts")));
        };
        if let Some(parameter) = tree.modules[main].parameters.first() {
            self.error(parameter.span, "module `main` cannot have parameters", "declare it as a variable instead");
        }
        self.measure(&mut survey, tree.modules[main].name, main)?;
        let modules = Modules { main: &tree.modules[main], by_name: survey.by_name };
        if self.errors.is_empty() { Ok(modules) } else { Err(Reported) }
    }

    fn measure(&mut self, survey: &mut Survey, used: Identifier, index: usize) -> Result<Size> {
        if let Some(&size) = survey.sizes.get(&used.name) {
            return Ok(size);
        }
        if let Some(start) = survey.path.iter().position(|outer| outer.name == used.name) {
            let cycle: Vec<_> =
                survey.path[start..].iter().chain([&used]).map(|m| self.tree.spelling(m.name)).collect();
            let error = Diagnostic::new(format!("module `{}` contains itself", cycle[0]));
            self.report(error.at(used.span, "used here").note(format!("the cycle is {}", cycle.join(" -> "))));
            return Ok(Size::default());
        }
        survey.path.push(used);
        let mut size = Size { instances: 0, nodes: self.tree.module_size(index) as u64, depth: 0 };
        for item in self.tree.modules[index].all_items() {
            let (module, arguments) = match item {
                Item::Isa(module) => (*module, 0),
                Item::Variable {
                    declared: Type { element: ElementType::Instance { module, arguments, .. }, .. },
                    ..
                } => (*module, arguments.len()),
                _ => continue,
            };
            let Ok(inner) = self.check_use(survey, item, module, arguments) else { continue };
            if survey.path.len() <= MAX_HIERARCHY {
                let inner = self.measure(survey, module, inner)?;
                size.instances += inner.instances + u64::from(!matches!(item, Item::Isa(_)));
                size.nodes += inner.nodes;
                size.depth = size.depth.max(inner.depth + 1);
            }
            if survey.path.len().max(size.depth) > MAX_HIERARCHY {
                return Err(self.over_limit(module.span, "modules are nested deeper", MAX_HIERARCHY));
            } else if size.instances > MAX_INSTANCES {
                return Err(self.over_limit(module.span, "the model has more instances", MAX_INSTANCES));
            } else if size.nodes > MAX_NODES {
                return Err(self.over_limit(module.span, "the flattened model has more nodes", MAX_NODES));
            }
        }
        survey.path.pop();
        survey.sizes.insert(used.name, size);
        Ok(size)
    }

    /// The index of `module`, if `item` may use it as it does.
    fn check_use(&mut self, survey: &Survey, item: &Item, module: Identifier, arguments: usize) -> Result<usize> {
        self.spend(1, module.span)?;
        let name = self.tree.spelling(module.name);
        let Some(&index) = survey.by_name.get(&module.name) else { return Err(self.unknown_module(module)) };
        let declaration = &self.tree.modules[index];
        let error = match item {
            Item::Variable { declared, .. } if !declared.dimensions.is_empty() => {
                Diagnostic::new("there are no arrays of module instances")
                    .at(declared.span, format!("declare a family: `for i in 1..N {{ c[i] : {name}; }}`"))
            }
            Item::Variable { kind: VariableKind::Frozen | VariableKind::Input, .. } => {
                Diagnostic::new("a module instance must be declared under VAR").at(module.span, "this is a module")
            }
            _ if declaration.parameters.len() != arguments => {
                let wanted = declaration.parameters.len();
                Diagnostic::new(format!(
                    "module `{name}` takes {wanted} parameter{}",
                    if wanted == 1 { "" } else { "s" }
                ))
                .at(module.span, format!("given {arguments}"))
                .at(declaration.name.span, "declared here")
            }
            _ => return Ok(index),
        };
        Err(self.report(error))
    }

    fn unknown_module(&mut self, module: Identifier) -> Reported {
        let name = self.tree.spelling(module.name);
        let error = if matches!(name, "integer" | "Integer" | "real" | "Real" | "clock") {
            Diagnostic::new(format!("the type `{name}` needs nuXmv"))
                .at(module.span, "this has infinitely many values")
                .note("use a range such as `0..255`, or a word such as `signed word[32]`")
        } else {
            let known = self.tree.modules.iter().map(|module| self.tree.spelling(module.name.name));
            let label = nearest(name, known.chain(["boolean"])).map_or("not declared".to_owned(), did_you_mean);
            Diagnostic::new(format!("there is no module or type `{name}`")).at(module.span, label)
        };
        self.report(error)
    }
}
