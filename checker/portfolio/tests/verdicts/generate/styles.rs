//! One protocol of guarded rules, written in each of the ways in which people write interleaving.

use super::Dice;
use super::formula::Formulas;

#[derive(Clone, Copy, Debug)]
pub enum Style {
    Processes,
    /// A TRANS disjunct with frame conditions for each rule of each member.
    Disjuncts,
    /// One for each rule, with an input that picks the mover.
    MoverInTrans,
    /// Inputs pick the mover and the rule, in the cases of ASSIGN.
    Assignments,
    /// The same in synchronous instances, which all react to one master.
    Broadcast,
}

impl Style {
    pub const ALL: [Self; 5] =
        [Self::Processes, Self::Disjuncts, Self::MoverInTrans, Self::Assignments, Self::Broadcast];
}

/// In its expressions `@` is the way to `main`, `$` the mover and `#` the member whose variable is updated.
struct Rule {
    guard: String,
    /// The new values of `pc[#]`, `seen[#]`, `owner` and `memory`.
    updates: [String; 4],
}

pub struct Protocol {
    pub members: usize,
    /// Whether a rule reads the bus through an ordered case, which may tell the members apart.
    pub has_ordered_case: bool,
    rules: Vec<Rule>,
    properties: String,
}

impl Protocol {
    pub fn new(seed: u64) -> Self {
        let dice = Dice::new(seed);
        let (members, has_ordered_case) = (dice.pick(&[2, 3, 3, 4]), dice.percent(40));
        let each = |make: &dyn Fn(usize) -> String| dice.alike(members, |at| make(at + 1));
        let bus = format!("case {}TRUE : @memory; esac", each(&|id| format!("@pc[{id}] = 2 : @seen[{id}]; ")).concat());
        let rule = |at: usize| {
            let (from, to) = if at < 3 { (at, (at + 1) % 3) } else { (dice.below(3), dice.below(3)) };
            let nobody = format!("!({})", each(&|id| format!("@pc[{id}] = {to}")).join(" | "));
            let guard = dice.pick(&["TRUE", "TRUE", "@owner = 0", "@owner in {0, $}", &nobody]).to_owned();
            let others = dice.pick(&["@pc[#]", "@pc[#]", "@pc[#]", "(@pc[#] = 2 ? 0 : @pc[#])"]);
            let seen = match to {
                0 => "FALSE",
                1 if has_ordered_case => &bus,
                _ => dice.pick(&["@seen[#]", "@seen[#]", "@memory", "!@seen[#]"]),
            };
            let updates = [
                format!("($ = # ? {to} : {others})"),
                format!("($ = # ? ({seen}) : @seen[#])"),
                dice.pick(&["@owner", "@owner", if to == 0 { "0" } else { "$" }]).to_owned(),
                dice.pick(&["@memory", "@memory", "@seen[$]"]).to_owned(),
            ];
            Rule { guard: format!("@pc[$] = {from} & ({guard})"), updates }
        };
        let rules = (0..3 + dice.below(2)).map(rule).collect();
        let about = |id: usize| match dice.below(4) {
            0 => format!("(seen[{id}] = memory)"),
            1 => format!("(owner = {id} & pc[{id}] != {})", dice.below(3)),
            _ => format!("(pc[{id}] = {})", dice.below(3)),
        };
        let state = || match dice.percent(20) {
            true => about(1),
            false => format!("(count({}) {} {})", each(&about).join(", "), dice.comparison(), dice.below(3)),
        };
        let formulas = Formulas { dice: &dice, state: &state, input: &state, size: 3 };
        let mut properties: String = (0..4).map(|_| formulas.property()).collect();
        properties += &format!("INVARSPEC count({}) < 2\n", each(&|id| format!("pc[{id}] = 2")).join(", "));
        if dice.percent(30) {
            properties += &each(&|id| format!("FAIRNESS pc[{id}] != 1\n")).concat();
        }
        Self { members, has_ordered_case, rules, properties }
    }

    /// The variables of the members `ids`, and with `shared` the others: each name, which update is its, and for whom.
    fn variables(&self, ids: &[String], shared: bool) -> Vec<(String, usize, String)> {
        let own =
            ids.iter().flat_map(|id| [(format!("@pc[{id}]"), 0, id.clone()), (format!("@seen[{id}]"), 1, id.clone())]);
        let others = [("@owner".to_owned(), 2, String::new()), ("@memory".to_owned(), 3, String::new())];
        own.chain(others.into_iter().filter(|_| shared)).collect()
    }

    fn ids(&self) -> Vec<String> {
        (1..=self.members).map(|id| id.to_string()).collect()
    }

    fn assignments(&self, mover: &str, ids: &[String], shared: bool) -> String {
        let assign = |(name, update, id): (String, usize, String)| {
            let arm =
                |(at, rule): (usize, &Rule)| format!("@rule = {at} & {} : {}; ", rule.guard, rule.updates[update]);
            let arms: String = self.rules.iter().enumerate().map(arm).collect();
            format!("ASSIGN next({name}) := case {arms}TRUE : {name}; esac;\n").replace('#', &id).replace('$', mover)
        };
        self.variables(ids, shared).into_iter().map(assign).collect()
    }

    fn trans(&self, movers: &[String]) -> String {
        let all = self.variables(&self.ids(), true);
        let command = |rule: &Rule, mover: &str| {
            let update = |(name, update, id): &(String, usize, String)| {
                format!(" & next({name}) = {}", rule.updates[*update].replace('#', id))
            };
            format!("\n  | ({}{})", rule.guard, all.iter().map(update).collect::<String>()).replace('$', mover)
        };
        let idle: Vec<_> = all.iter().map(|variable| format!("next({0}) = {0}", variable.0)).collect();
        let commands = movers.iter().flat_map(|mover| self.rules.iter().map(|rule| command(rule, mover)));
        format!("TRANS ({}){}\n", idle.join(" & "), commands.collect::<String>())
    }

    /// In every style, each state may also stay as it is.
    pub fn text(&self, style: Style) -> String {
        let (count, ids) = (self.members, self.ids());
        let mut main = format!(
            "MODULE main\nVAR pc : array 1..{count} of 0..2; seen : array 1..{count} of boolean; \
             owner : 0..{count}; memory : boolean;\nINIT owner = 0 & !memory\n"
        );
        main.extend(ids.iter().map(|id| format!("INIT pc[{id}] = 0 & !seen[{id}]\n")));
        let (mover, rule) = (format!("IVAR mover : 1..{count};\n"), format!("IVAR rule : 0..{};\n", self.rules.len()));
        let instances =
            |kind: &str| ids.iter().map(|id| format!("VAR p{id} : {kind}member({id}, self);\n")).collect::<String>();
        let (steps, module) = match style {
            Style::Processes => (rule + &instances("process "), self.assignments("id", &ids, true)),
            Style::Disjuncts => (self.trans(&ids), String::new()),
            Style::MoverInTrans => (mover + &self.trans(&["mover".to_owned()]), String::new()),
            Style::Assignments => (mover + &rule + &self.assignments("mover", &ids, true), String::new()),
            Style::Broadcast => (
                mover + &rule + &instances("") + &self.assignments("mover", &[], true),
                self.assignments("@mover", &["id".to_owned()], false),
            ),
        };
        format!(
            "MODULE member(id, m)\n{}{}",
            module.replace('@', "m."),
            (main + &steps + &self.properties).replace('@', "")
        )
    }
}
