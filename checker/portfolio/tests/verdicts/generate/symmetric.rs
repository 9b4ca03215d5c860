//! Protocols of replicated components, symmetric by construction, and the same with one small change.

use super::formula::Formulas;
use super::population::{Family, Home, Kind, Population, Scope, Sort, Who};
use super::{Dice, words};

/// Where one instance is made to differ from its peers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Nothing,
    Guard,
    InitialValue,
    Fairness,
    Property,
}

impl Change {
    /// Some change other than `Nothing`.
    pub fn for_seed(seed: u64) -> Self {
        [Self::Guard, Self::InitialValue, Self::Fairness, Self::Property, Self::Guard][(seed % 5) as usize]
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Scheduling {
    Processes,
    /// An input names the instance that moves.
    Input,
    Synchronous,
}

struct Protocol {
    population: Population,
    scheduling: Scheduling,
    change: Change,
    /// Whether the members of the first kind line up behind `tail`.
    has_queue: bool,
}

/// The text, and the order of a group that the model is known to have.
pub fn symmetric_model(seed: u64, change: Change) -> (String, u64) {
    let dice = Dice::new(seed);
    let scheduling = dice.pick(&[
        Scheduling::Processes,
        Scheduling::Processes,
        Scheduling::Processes,
        Scheduling::Input,
        Scheduling::Synchronous,
    ]);
    let sizes: &[usize] =
        dice.pick(&[&[2][..], &[3], &[3], &[3], &[4], &[4], &[5], &[6], &[2, 2], &[3, 2], &[3, 3], &[4, 3]]);
    let kinds: Vec<_> = sizes.iter().zip(["p", "q"]).map(|(&size, name)| random_kind(&dice, name, size)).collect();
    let has_queue = scheduling == Scheduling::Processes && sizes[0] < 6 && dice.percent(15);
    let families = random_families(&dice, &kinds, scheduling, has_queue);
    let order = |(at, kind): (usize, &Kind)| {
        let size = kind.ids.len() as u64;
        match (kind.is_ring, at == 0 && change == Change::Guard) {
            (_, true) => 1,
            (true, _) => size,
            _ => (1..=size).product(),
        }
    };
    let order = kinds.iter().enumerate().map(order).product();
    (Protocol { population: Population { dice, kinds, families }, scheduling, change, has_queue }.text(), order)
}

fn random_kind(dice: &Dice, name: &'static str, size: usize) -> Kind {
    let (ids, null, is_dense) = match dice.below(6) {
        0 => ((0..size).map(|member| format!("{name}_id{member}")).collect(), "nobody", false),
        1 => (words("7 2 9 4 3 11"), "-1", false),
        2 => ((1..=size).rev().map(|id| id.to_string()).collect(), "0", true),
        _ => (words("1 2 3 4 5 6"), "0", true),
    };
    Kind { name, ids: Vec::from(&ids[..size]), null, is_dense, is_ring: dice.percent(15) }
}

fn random_families(dice: &Dice, kinds: &[Kind], scheduling: Scheduling, has_queue: bool) -> Vec<Family> {
    let mut families = Vec::new();
    let mut add = |name: String, home, sort| families.push(Family { name, home, sort });
    let members: usize = kinds.iter().map(|kind| kind.ids.len()).sum();
    for (kind, Kind { name, .. }) in kinds.iter().enumerate() {
        add(
            format!("{name}_at"),
            Home::Local(kind),
            if members < 5 && dice.percent(60) || has_queue && kind == 0 { Sort::Phase } else { Sort::Flag },
        );
        if scheduling == Scheduling::Input || dice.percent(8) {
            add(format!("{name}_chosen"), Home::Input, Sort::Identity(kind));
        }
    }
    if has_queue {
        add("tail".to_owned(), Home::Global, Sort::Pointer(0));
        add("ahead".to_owned(), Home::Local(0), Sort::Pointer(0));
    }
    // Diagrams over many pointers and data values take long to build, however few states are reachable.
    let mut room = if has_queue {
        7 - kinds[0].ids.len()
    } else if scheduling == Scheduling::Processes {
        6
    } else {
        4
    };
    for at in 0..dice.below(if has_queue { 2 } else { 4 }) {
        let (kind, target) = (dice.below(kinds.len()), dice.below(kinds.len()));
        let (pointer, identity, is_dense) = (Sort::Pointer(target), Sort::Identity(target), kinds[kind].is_dense);
        let (home, sort) = match dice.below(10) {
            0..4 => (Home::Global, dice.pick(&[Sort::Flag, Sort::Data, pointer, pointer, identity])),
            4 if is_dense => (Home::Pair(kind), Sort::Flag),
            5 | 6 if is_dense => (Home::Cell(kind), dice.pick(&[Sort::Flag, pointer])),
            _ => (Home::Local(kind), dice.pick(&[Sort::Flag, Sort::Data, pointer, pointer])),
        };
        let cost = match (home, sort) {
            (Home::Pair(_), _) => kinds[kind].ids.len() + 1,
            (Home::Global, _) | (_, Sort::Flag) => 0,
            _ => kinds[kind].ids.len(),
        };
        if let Some(left) = room.checked_sub(cost) {
            room = left;
            add(format!("x{at}"), home, sort);
        }
    }
    if dice.percent(8) {
        (0..3).for_each(|at| add(format!("last{at}"), Home::Global, Sort::Pointer(0)));
    } else if dice.percent(6) {
        (0..3).for_each(|at| add(format!("wide{at}"), if at == 0 { Home::Local(0) } else { Home::Global }, Sort::Wide));
    }
    families
}

impl Protocol {
    fn text(&self) -> String {
        let Population { dice, kinds, families } = &self.population;
        let modules: String = (0..kinds.len()).map(|kind| self.module(kind)).collect();
        let mut main = "MODULE main\n".to_owned();
        for Family { name, home, sort } in families {
            let (declared, array) =
                (self.population.declared(*sort), |kind: usize| format!("array 1..{} of ", kinds[kind].ids.len()));
            main += &match *home {
                Home::Global => format!("VAR {name} : {declared};\n"),
                Home::Input => format!("IVAR {name} : {declared};\n"),
                Home::Cell(kind) => format!("VAR {name} : {}{declared};\n", array(kind)),
                Home::Pair(kind) => format!("VAR {name} : {0}{0}{declared};\n", array(kind)),
                Home::Local(_) => String::new(),
            };
        }
        let process = if self.scheduling == Scheduling::Processes { "process " } else { "" };
        for Kind { name, ids, is_ring, .. } in kinds {
            for (member, id) in ids.iter().enumerate() {
                let right = if *is_ring { format!(", {name}{}", (member + 1) % ids.len()) } else { String::new() };
                main += &format!("VAR {name}{member} : {process}{name}_type({id}, self{right});\n");
            }
            if ids[0].starts_with(name) {
                main += &format!("CONSTANTS {}, nobody;\n", ids.join(", "));
            }
        }
        let anyone = Scope::default();
        let state = || self.population.condition(&anyone);
        for family in families.iter().filter(|family| family.home == Home::Global) {
            let place = self.population.place(family, Who::Me, Who::Me);
            main += &self.start(&place, family.sort);
            if self.scheduling != Scheduling::Processes || dice.percent(15) {
                let value = self.population.value(&place, family.sort, &anyone.with_inputs());
                main += &format!("ASSIGN next({place}) := case {} : {value}; TRUE : {place}; esac;\n", state());
            }
        }
        let constraints =
            [format!("INVAR {} | {}\n", state(), state()), format!("TRANS {} | next({})\n", state(), state())];
        main.extend(constraints.into_iter().filter(|_| dice.percent(8)));
        main += &self
            .with_formulas(&anyone, &|formulas| if dice.percent(15) { formulas.fairness() } else { String::new() });
        for _ in 0..1 + dice.below(3) {
            let named = (0..dice.pick(&[0, 0, 0, 1, 1, 2])).fold(anyone.clone(), |scope, _| {
                let kind = dice.below(kinds.len());
                scope.with(kind, Who::Number(dice.below(kinds[kind].ids.len())))
            });
            main += &self.with_formulas(&named, &|formulas| formulas.property());
        }
        let odd_one = anyone.with(0, Who::Number(1));
        let atom = || if dice.percent(40) { self.population.condition(&odd_one) } else { state() };
        let formulas = Formulas { dice, state: &atom, input: &atom, size: 2 };
        main += &match self.change {
            Change::Fairness if self.scheduling == Scheduling::Processes && dice.percent(50) => {
                "FAIRNESS p1.running\n".to_owned()
            }
            Change::Fairness => self.with_formulas(&odd_one, &|formulas| formulas.fairness()),
            Change::Property => formulas.property(),
            _ => String::new(),
        };
        modules.replace('@', "m.") + &main.replace('@', "")
    }

    fn with_formulas(&self, scope: &Scope, write: &dyn Fn(&Formulas) -> String) -> String {
        let Population { dice, kinds, .. } = &self.population;
        let input = || match scope.members.first() {
            Some((_, Who::Me)) if self.scheduling == Scheduling::Processes => "running".to_owned(),
            Some(&(kind, Who::Number(member))) if self.scheduling == Scheduling::Processes => {
                format!("@{}{member}.running", kinds[kind].name)
            }
            _ => self.population.condition(&scope.with_inputs()),
        };
        write(&Formulas { dice, state: &|| self.population.condition(scope), input: &input, size: 2 })
    }

    /// An identity starts as anyone's or as one member's, which breaks the symmetry of the initial states.
    fn start(&self, place: &str, sort: Sort) -> String {
        match sort {
            Sort::Identity(_) if self.population.dice.percent(50) => String::new(),
            Sort::Identity(kind) => format!("ASSIGN init({place}) := {};\n", self.population.id(kind, Who::Number(0))),
            _ => format!("ASSIGN init({place}) := {};\n", self.population.constants(sort)[0]),
        }
    }

    /// Each instance goes round its phases by guarded rules, which also update other variables.
    fn module(&self, kind: usize) -> String {
        let population @ Population { dice, kinds, families } = &self.population;
        let Kind { name, ids, is_ring, .. } = &kinds[kind];
        let mut text = format!("MODULE {name}_type(me, m{})\n", if *is_ring { ", right" } else { "" });
        let me = Scope::default().with(kind, Who::Me);
        let scope = if *is_ring { me.with(kind, Who::Neighbour) } else { me.clone() }.with_inputs();
        let control = families.iter().find(|family| family.home == Home::Local(kind)).unwrap();
        let (at, phases, odd_id) = (&control.name, population.constants(control.sort), &ids[1]);
        let mut advance = String::new();
        for (rule, phase) in phases.iter().enumerate() {
            let mut guard = format!("{at} = {phase}");
            if self.scheduling == Scheduling::Input {
                guard += &format!(" & @{name}_chosen = me");
            }
            if self.has_queue && kind == 0 {
                guard += if rule == 1 { " & ahead = " } else { "" };
                guard += if rule == 1 { kinds[0].null } else { "" };
            } else if dice.percent(if rule == 0 { 25 } else { 60 }) {
                guard += &format!(" & {}", population.condition(&scope));
            }
            let extra = population.condition(&scope);
            if (self.change, kind, rule) == (Change::Guard, 0, 1) {
                guard += &format!(" & (me != {odd_id} | {extra})");
            }
            text += &format!("DEFINE rule{rule} := {guard};\n");
            let next = &phases[(rule + 1) % phases.len()];
            let may_stay = dice.percent(if self.scheduling == Scheduling::Synchronous { 60 } else { 15 });
            advance += &if may_stay {
                format!("rule{rule} : {{{phase}, {next}}}; ")
            } else {
                format!("rule{rule} : {next}; ")
            };
        }
        let first = if (self.change, kind) == (Change::InitialValue, 0) {
            format!("me = {odd_id} ? {} : ", phases[1])
        } else {
            String::new()
        };
        text += &format!("ASSIGN init({at}) := {first}{};\n", phases[0]);
        text += &format!("ASSIGN next({at}) := case {advance}TRUE : {at}; esac;\n");
        for family in families {
            if family.home == Home::Local(kind) {
                text += &format!("VAR {} : {};\n", family.name, population.declared(family.sort));
            }
            if family.name != *at {
                text += &self.updates(kind, family, &scope, phases.len());
            }
        }
        let own = Scope { has_inputs: false, ..scope };
        let extras = |formulas: &Formulas| {
            let (state, input) = (formulas.state, formulas.input);
            let scheduled = match self.scheduling {
                Scheduling::Processes => "FAIRNESS running\n".to_owned(),
                Scheduling::Input => format!("FAIRNESS @{name}_chosen = me\n"),
                Scheduling::Synchronous => format!("FAIRNESS {at} != {}\n", phases[0]),
            };
            let paired = |who| format!("FAIRNESS {}\n", population.condition(&me.with(0, who)));
            let lines = [
                (55, scheduled),
                (20, formulas.fairness()),
                (3, population.each(0, paired).concat()),
                (8, format!("TRANS {} -> {} | next({})\n", input(), state(), state())),
                (30, formulas.property()),
            ];
            lines.into_iter().filter(|line| dice.percent(line.0)).map(|line| line.1).collect()
        };
        text + &self.with_formulas(&own, &extras)
    }

    /// What the instances of `kind`, which have so many `rules`, do to the variables of `family`.
    fn updates(&self, kind: usize, family: &Family, scope: &Scope, rules: usize) -> String {
        let population @ Population { dice, kinds, .. } = &self.population;
        let (own, null) = (population.place(family, Who::Me, Who::Me), kinds[0].null);
        let update = |place: &str, scope: &Scope, is_guarded: bool| {
            let first = dice.below(rules);
            let guard = if is_guarded { format!(" & {}", population.condition(scope)) } else { String::new() };
            let set = population.value(place, family.sort, scope);
            let reset = population.constants(family.sort).into_iter().next().filter(|_| dice.percent(70));
            let reset = reset.unwrap_or_else(|| population.value(place, family.sort, scope));
            format!(
                "ASSIGN next({place}) := case rule{first}{guard} : {set}; rule{} : {reset}; TRUE : {place}; esac;\n",
                (first + 1) % rules
            )
        };
        let is_shared = self.scheduling == Scheduling::Processes;
        match (family.name.as_str(), family.home) {
            ("tail" | "ahead", _) if kind != 0 => String::new(),
            ("tail", _) => {
                format!("ASSIGN next(@tail) := case rule0 : me; rule2 & @tail = me : {null}; TRUE : @tail; esac;\n")
            }
            ("ahead", _) => {
                let release = |who| {
                    let (place, id) = (population.place(family, who, who), population.id(0, who));
                    format!(
                        "ASSIGN next({place}) := case rule0 & me = {id} : @tail; rule2 & {place} = me : {null}; TRUE : {place}; esac;\n"
                    )
                };
                self.start(&own, family.sort) + &population.each(0, release).concat()
            }
            (_, Home::Global) if is_shared => update(&own, scope, false),
            (_, Home::Local(owner) | Home::Cell(owner)) if owner == kind => {
                let of_anyone = |who| update(&population.place(family, who, who), &scope.with(kind, who), true);
                let updates = if is_shared && dice.percent(25) {
                    population.each(kind, of_anyone).concat()
                } else {
                    update(&own, scope, false)
                };
                self.start(&own, family.sort) + &updates
            }
            (_, Home::Pair(owner)) if owner == kind => {
                let cell = |who| {
                    let place = population.place(family, Who::Me, who);
                    self.start(&place, family.sort) + &update(&place, &scope.with(kind, who), true)
                };
                population.each(kind, cell).concat()
            }
            _ => String::new(),
        }
    }
}
