//! A model that gets question after question, as in a shell. Work that serves many of them is kept.

mod induction;

use std::sync::Arc;

use symsmv_core::{Algorithm, EngineKind, Halt, Limit, Options, Outcome, Resident, Tuning, Verdict};
use symsmv_ir::{Model, Run};

use crate::collector::Collector;
use crate::describe;
use crate::driver::Request;
use crate::message::Message;
use crate::report::{Error, Event, Report, Trace};
use crate::supervisor::{run_job, selected, supervise};

type Observer<'a> = &'a mut dyn FnMut(Event);

#[derive(Clone)]
pub struct Session {
    model: Arc<Model>,
    tuning: Tuning,
    /// How many of the model's hazards `open` has ruled out. They are also the first hazards of a model with a query.
    harmless: usize,
    /// The search that holds the reachable states.
    resident: Option<Arc<dyn Resident>>,
    /// The work spent on single invariants so far. At `spent >= next_try` the reachable states are sought again.
    spent: u64,
    next_try: u64,
}

/// A random run, which can go on.
#[derive(Clone)]
pub struct Walk {
    run: Run,
    pub trace: Trace,
}

impl Session {
    /// Validates `model`. `Ok(Err(limit))` means that `limit` was reached before its hazards were ruled out.
    pub fn open(
        mut model: Model,
        options: &Options,
        tuning: Tuning,
        observer: Observer,
    ) -> Result<Result<Self, Limit>, Error> {
        let harmless = model.hazards.partition_point(|hazard| hazard.property.is_none());
        if harmless > 0 {
            let shared = Arc::new(model);
            if let Some(limit) = crate::validate(&shared, options, observer)? {
                return Ok(Err(limit));
            }
            model = Arc::unwrap_or_clone(shared);
            model.hazards.drain(..harmless);
        }
        Ok(Ok(Self { model: model.into(), tuning, harmless, resident: None, spent: 0, next_try: 1 }))
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// Takes the session's model as extended by `load_with_query`, and drops the hazards that are already ruled out.
    pub fn adopt(&self, mut model: Model) -> Arc<Model> {
        model.hazards.drain(..self.harmless);
        model.into()
    }

    /// Finds the reachable states and keeps them. Returns the limit that prevented that, if one did.
    pub fn explore(&mut self, options: &Options, observer: Observer) -> Result<Option<Limit>, Error> {
        self.explore_within(u64::MAX, options, observer)
    }

    fn explore_within(&mut self, work: u64, options: &Options, observer: Observer) -> Result<Option<Limit>, Error> {
        if self.resident.is_some() {
            return Ok(None);
        }
        let mut collector = Collector::new(&self.model, &[], options);
        supervise(&self.model, Request::Keep(work), options, self.tuning.clone(), &mut collector, observer)?;
        self.resident = collector.resident.take();
        Ok(collector.stopped().filter(|_| self.resident.is_none()))
    }

    /// Like `crate::check`, for the session's own model or one from `adopt`.
    pub fn check(&mut self, model: &Arc<Model>, options: &Options, observer: Observer) -> Result<Report, Error> {
        let selected = selected(model, options);
        let mut collector = Collector::new(model, &selected, options);
        let is_plain = options.algorithm == Algorithm::Auto && !options.count && !options.deadlock;
        let single = match selected[..] {
            [only] if is_plain && model.properties[only].safety.is_some_and(|safety| !safety.about_steps) => Some(only),
            _ => None,
        };
        match single.map(|index| self.ask_resident(model, index, options, observer)).transpose()?.flatten() {
            Some(decided) => collector.record(decided, observer),
            None => supervise(model, Request::Check(selected), options, self.tuning.clone(), &mut collector, observer)?,
        }
        if single.is_some() {
            self.spent += collector.work + self.tuning.check_setup_work;
        }
        Ok(collector.into_report(observer))
    }

    /// Decides a safety property from the kept reachable states. A violation refutes only an `INVARSPEC`, and its run
    /// is replayed on `model`, which has the question. `None` sends the question to the portfolio, as for a violated
    /// temporal property or for a question that takes more work than the kept search did.
    ///
    /// The reachable states are sought with as much work as the invariants have taken without them, so a model whose
    /// states are too hard to find loses only a constant factor.
    fn ask_resident(
        &mut self,
        model: &Arc<Model>,
        index: usize,
        options: &Options,
        observer: Observer,
    ) -> Result<Option<Message>, Error> {
        if self.spent >= self.next_try {
            self.next_try = self.spent.saturating_mul(self.tuning.budget_growth);
            self.explore_within(self.spent, options, observer)?;
        }
        let Some(resident) = self.resident.clone() else { return Ok(None) };
        if model.hazards.iter().any(|hazard| hazard.property == Some(index)) {
            return Ok(None);
        }
        if model.hazards.iter().any(|hazard| hazard.property.is_none())
            && crate::validate(model, options, observer)?.is_some()
        {
            return Ok(None);
        }
        let (asked, shown) = (model.clone(), options.clone());
        let answer = run_job(model, options, observer, move |_, status| {
            let (property, mut report) = (&asked.properties[index], describe::property(&asked, index));
            let safety = property.safety.expect("only safety properties are asked");
            // A temporal property is false only if the violation has a fair continuation.
            let is_refutable = property.spec.is_invariant();
            report.engine = Some(if resident.group_order() == "1" { EngineKind::Plain } else { EngineKind::Quotient });
            report.group_order = resident.group_order().to_owned();
            report.verdict = match resident.decide(&asked, safety.holds, is_refutable && !shown.no_traces, status)? {
                Outcome::Holds => Verdict::True,
                Outcome::Broken(None) if is_refutable && shown.no_traces => Verdict::False,
                Outcome::Broken(Some(run)) if run.replay(&asked).is_ok() && run.breaks(&asked, safety) => {
                    report.trace =
                        Some(describe::trace(&asked, &run, Some(index), &shown, status).ok_or(Halt::OutOfMemory)?);
                    Verdict::False
                }
                Outcome::Broken(_) | Outcome::TooHard => return Ok(None),
            };
            Ok(Some(Message::Decided(report.into())))
        });
        Ok(answer.ok().flatten())
    }

    /// All reachable states, as the states of a trace. `Ok(Ok(None))` if there are more than `most`.
    pub fn states(
        &mut self,
        most: usize,
        options: &Options,
        observer: Observer,
    ) -> Result<Result<Option<Trace>, Limit>, Error> {
        let limit = self.explore(options, observer)?;
        let Some(resident) = self.resident.clone() else { return Ok(Err(limit.unwrap_or(Limit::Memory))) };
        let (model, shown) = (self.model.clone(), options.clone());
        Ok(run_job(&self.model, options, observer, move |_, status| {
            Ok(resident.list(most, status)?.map(|states| describe::states(&model, &states, &shown)))
        }))
    }

    /// Extends the walk `before` by up to `steps` random steps of `constrained`, which is the session's model with more
    /// constraints. `None` if there is no initial state.
    pub fn walk(
        &self,
        constrained: Arc<Model>,
        before: Option<Walk>,
        (steps, seed): (usize, u64),
        options: &Options,
        observer: Observer,
    ) -> Result<Option<Walk>, Limit> {
        let (model, shown) = (self.model.clone(), options.clone());
        run_job(&constrained.clone(), options, observer, move |tuning, status| {
            let start = before.as_ref().map(|walk| walk.run.last());
            let Some((mut run, _)) = symsmv_sat::random_run(&constrained, start, (steps, seed), tuning, status)? else {
                return Ok(None);
            };
            if let Some(Walk { run: mut whole, .. }) = before {
                whole.extend(run);
                run = whole;
            }
            Ok(Some(Walk { trace: describe::trace(&model, &run, None, &shown, status).ok_or(Halt::OutOfMemory)?, run }))
        })
    }
}
