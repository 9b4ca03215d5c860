//! Every constant that trades time against time, with its reason. None of them may change a verdict.
//!
//! A row has the default and then, in brackets, the values that the random tests try instead. Those are so small that
//! a model of a few states crosses the thresholds. Work is in the units of `Usage::work`.

use std::sync::mpsc::Sender;

use symsmv_symmetry::components::SplitLimits;

use crate::goal::Round;
use crate::shortcut::{Shortcut, Shortcuts};

macro_rules! table {
    ($($(#[$reason:meta])+ $name:ident: $kind:ty = $default:literal [$($drawn:literal),*];)+) => {
        #[derive(Clone, Debug)]
        pub struct Tuning {
            $($(#[$reason])+ pub $name: $kind,)+
            /// The optional shortcuts that are switched off.
            pub disabled: Shortcuts,
            /// Shares that replace those of the named engines in the plan of `auto`.
            pub shares: Vec<(String, u64)>,
            /// For each verdict and count of states, it is sent the shortcuts that its engine had taken.
            pub shortcut_log: Option<Sender<Shortcuts>>,
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self { $($name: $default,)+ disabled: Shortcuts::NONE, shares: Vec::new(), shortcut_log: None }
            }
        }

        impl Tuning {
            fn set(&mut self, name: &str, value: &str) -> Option<()> {
                match name {
                    $(stringify!($name) => self.$name = value.parse().ok()?,)+
                    "without" => self.disabled = self.disabled.with(*Shortcut::ALL.iter().find(|it| format!("{it:?}") == value)?),
                    _ => self.shares.push((name.strip_prefix("share.")?.to_owned(), value.parse().ok()?)),
                }
                Some(())
            }

            /// A random tuning, where `below(n)` is a random number below `n`.
            pub fn drawn(below: &mut dyn FnMut(usize) -> usize) -> Self {
                let optional = Shortcut::ALL.iter().copied().filter(|shortcut| shortcut.is_optional());
                Self {
                    disabled: optional.filter(|_| below(8) == 0).collect(),
                    shares: Vec::new(),
                    shortcut_log: None,
                    $($name: {
                        let choices: &[$kind] = &[$default, $($drawn),*];
                        choices[below(choices.len())]
                    },)+
                }
            }
        }
    };
}

table! {
    // The caller's thread.

    /// How often the limits are looked at. Reading the resident memory costs a system call.
    poll_millis: u64 = 20 [];
    /// How often progress is shown, and the states are counted for it.
    progress_millis: u64 = 100 [0];
    /// Counting states for the progress display takes at most `time / count_divisor`.
    count_divisor: u32 = 50 [];

    // The scheduler. Its table of shares is in `checker/portfolio/src/plan/auto.rs`.

    /// The work of a time slice, at least. Small models end within one, and it dwarfs the cost of switching threads.
    shortest_slice: u64 = 90_000 [1, 300, 3000];
    /// A slice is at least `work so far / slice_divisor`, since each switch empties the processor's caches.
    slice_divisor: u64 = 16 [1, 2];
    /// Each worker but the first starts as if it had done this work, so that a small model ends before it is set up.
    advance_work: u64 = 65_000 [0];
    /// Most small checks end within this work at a total share of 100, so the engines that seldom win them wait.
    opening_work: u64 = 800_000 [0, 0];
    /// The shares of the SAT engines are divided by this if some goal needs another engine anyway.
    spare_divisor: u64 = 4 [1];
    /// A model without rules is a protocol for the table of shares only if a group permutes at least this many members freely.
    symmetric_members: usize = 3 [2];
    /// A search keeps its whole share while its set of states keeps growing and has at most this many nodes.
    small_set: u64 = 4000 [1];
    /// An engine that may never end does at most `endless_factor × (shortest_slice + work of those that end)`.
    endless_factor: u64 = 4 [1];
    /// At most this many workers are under way at once, which bounds the memory and the address space.
    most_started: usize = 24 [2, 24];
    /// Up to this much work one engine runs at a time, since a second core takes more processor time in all.
    serial_work: u64 = 10_000_000 [0, 0];
    /// After the verdicts, warnings may take `warning_work + work so far / warning_divisor`.
    warning_work: u64 = 400_000 [0];
    /// See `warning_work`.
    warning_divisor: u64 = 12 [];

    // The plan.

    /// In a model of more variables, failing initial states are counted only on request: the setup would dominate.
    most_counted_variables: usize = 2000 [];
    /// What a session charges for finding the symmetry and starting the threads of one check.
    check_setup_work: u64 = 300_000 [1];
    /// Of more cones, the smallest are kept.
    most_cones: usize = 12 [1];
    /// The expressions that finding cones of influence, or a variable order, may visit.
    most_visits: usize = 2_000_000 [20];
    /// The members that a property names are marked up to this many, since each mark multiplies the size of its atoms.
    most_named: usize = 2 [1, 3];

    // The errors that depend on values.

    /// The work of the SAT solver on these errors, and on a proof about symmetry, before diagrams are set up.
    quick_sat_work: u64 = 30_000 [0];
    /// For the errors it gets that again for each so many expressions of the model, about the time of reading them.
    quick_sat_nodes: u64 = 1000 [];

    // Proofs about symmetry.

    /// The work for one proof. Giving up only loses symmetry.
    proof_work: u64 = 3_000_000 [];
    /// The work for all proofs together.
    all_proofs_work: u64 = 10_000_000 [];
    /// Setting up a manager costs `setup_work + bits × setup_work_per_bit`, so that many small proofs end too.
    setup_work: u64 = 20_000 [];
    /// See `setup_work`.
    setup_work_per_bit: u64 = 10 [];
    /// The live nodes at which a proof starts sifting. Most end long before.
    first_proof_sifting: u64 = 32_768 [16];

    // The manager.

    /// The steps between two calls of the meter, a power of two. A call costs a few dozen steps.
    poll_period: u64 = 4096 [16, 16, 128];
    /// Garbage is collected from this many nodes on. Small tables in the processor's cache outweigh the lost results.
    fewest_collected: u64 = 65_536 [64, 2048];
    /// Replaces `fewest_collected` in a fair EG, where each round repeats most of the last one's operations.
    rarely_collected: u64 = 4_000_000 [64];
    /// `rarely_collected` is at most `memory limit / limit_per_kept_node`, which leaves garbage a tenth of the limit.
    limit_per_kept_node: u64 = 500 [];
    /// OxiDD's store has at most a node for this many bytes of the memory limit, so that the limit is reached first.
    limit_per_stored_node: u64 = 24 [];
    /// The nodes for which a search reserves at first, unless the address space is capped.
    least_uncapped_store: u64 = 33_554_432 [1, 1];
    /// The most nodes for which a search reserves at first, even without a memory limit.
    most_first_store: u64 = 268_435_456 [1];
    /// The live nodes at which a search starts sifting. Smaller diagrams are fast in any order.
    first_sifting: u64 = 8192 [16];
    /// The work that sifting may do before anything else has earned it.
    free_sifting_work: u64 = 2_097_152 [5000];
    /// The work for checking one precondition in a debug build.
    precondition_work: u64 = 50_000 [];

    // The encoding.

    /// Variables with at least this many values are interleaved with those that they meet in arithmetic.
    wide_values: u64 = 17 [3];
    /// Up to this many bits, such a variable stays in its member's slot if the group is large.
    widest_in_slots: usize = 7 [0, 7];
    /// The most rounds of the FORCE heuristic.
    order_rounds: usize = 30 [1];
    /// The declared order often carries the author's knowledge, so another must have this percentage of its span.
    order_span_percent: u32 = 80 [100];
    /// Without reduction, a group of this many members gets slots. A smaller one gains too little by them.
    fewest_slotted: u32 = 4 [2];
    /// Up to this bound a count is compared by a chain of counters, which never needs the full sum.
    most_counted: i64 = 64 [1];

    // The transition relation.

    /// A step that writes no more bits than this is not worth splitting.
    few_bits: usize = 12 [0, 2];
    /// The parts of a split must write at most this percentage of the bits of the whole, on average.
    split_percent: usize = 70 [95];
    /// The most actions of one component, since each costs an image in every step.
    most_actions: usize = 4096 [3];
    /// A variable with more values is not split on.
    most_split_values: u64 = 1024 [3];
    /// The rewriting that splitting one component may cost. The explicit search allows a tenth of it.
    split_work: u64 = 1_000_000 [200];
    /// How many of the most tested variables are tried for each split.
    split_candidates: usize = 4 [1];
    /// A control variable is one that at least `written variables / control_divisor` updates test.
    control_divisor: usize = 8 [];
    /// A variable that is compared with this many others is split on, or diagrams would remember them all.
    many_comparisons: usize = 5 [2];
    /// With more events than this, a look at the control variables first tells which can happen.
    many_events: usize = 3 [0, 1];
    /// An event of up to `event_nodes + bits × event_nodes_per_bit` nodes is one diagram, which takes one pass for an
    /// image. A larger one is cut into clusters of `event_nodes / 2`.
    event_nodes: usize = 5000 [1, 30];
    /// See `event_nodes`.
    event_nodes_per_bit: usize = 8 [0, 0];
    /// An event of fewer conjuncts is not worth clustering.
    fewest_clustered: usize = 8 [2];
    /// Two events are merged if the result has at most `2 × their nodes + merge_nodes`.
    merge_nodes: usize = 200 [0];
    /// Within the reachable states, clusters are joined if that multiplies their nodes by less than this.
    confined_growth: usize = 10 [1];
    /// The work for each node that building an event may take before it is clustered; a cluster gets twice that.
    work_per_node: u64 = 10 [100];

    // Representatives.

    /// A group that cannot be sorted is tried element by element up to this order, also by the explicit search.
    most_enumerated: u32 = 120 [1, 3];
    /// A set of more states is not canonicalised state by state, and the sorts take over for good.
    most_listed: u64 = 3000 [2, 3000];
    /// The sorts also take over after this much work on single states.
    listing_work: u64 = 20_000_000 [3000, 20_000_000];
    /// A comparison is cut into pieces of about this many nodes, since whole it is exponential in a slot's width.
    comparison_nodes: usize = 600 [3];
    /// With more values in one slot than this, enumerating them costs more than bubble sort.
    most_slot_values: usize = 16_384 [1, 3, 16_384];
    /// `most_slot_values` for the preimage of a sort, which enumerates the values of two sets.
    most_preimage_values: usize = 16_384 [1, 2, 3, 4, 5];
    /// Linked slots have no sort to fall back on, so their bits besides pointers and flags are bounded in advance.
    widest_linked_data: usize = 20 [1, 20];
    /// The MDDs of a sort are dropped between two sorts once they have this many edges.
    most_mdd_edges: usize = 2_097_152 [10];
    /// With fewer flags in a slot, their stale values multiply the states by too little to matter.
    fewest_dead_flags: usize = 3 [1, 1, 1];
    /// The most bits of a slot besides its flags, since dead flags are tabulated for each of their values.
    widest_control: usize = 12 [];

    // Searches and traces.

    /// A set of more nodes is not measured for the scheduler, since that takes time and memory.
    largest_measured_set: usize = 1_048_576 [4];
    /// The steps of a component's first turn. Most reach their own fixpoint sooner. Each sweep adds a quarter.
    first_turn_steps: u64 = 128 [1, 2];
    /// Saturation forgets its results when it has this many, since they keep their diagrams alive.
    most_saturated: usize = 1_000_000 [8];
    /// The spot check of a finished search gets `work / spot_check_divisor`, within `2000..=side_work`.
    spot_check_divisor: u64 = 100 [1];
    /// The work that each of several goals gets at first, so that a hard one does not hold back an easy one.
    first_budget: u64 = 2_000_000 [1, 100];
    /// Each retry multiplies a budget, or the size of a full node store, by this, so that little is done twice.
    budget_growth: u64 = 5 [];
    /// Invariants are tested each time the work has grown by `work / look_divisor`, which overshoots by little.
    look_divisor: u64 = 6 [1, 1000];
    /// The backward search spends `domain_work + bits × domain_work_per_bit` on leaving out unused bit patterns.
    domain_work: u64 = 100_000 [0];
    /// See `domain_work`.
    domain_work_per_bit: u64 = 100 [0];
    /// Shortening a random walk may take `trace_work`, and the search for a shortest trace
    /// `trace_work + min(2 × work so far, most_earned_trace_work)`.
    trace_work: u64 = 3_000_000 [0, 30];
    /// See `trace_work`.
    most_earned_trace_work: u64 = 60_000_000 [0];
    /// An optional step may take `side_work + work so far / side_divisor`: a trace that nobody asked for, k-induction,
    /// the search for lemmas that are inductive by themselves. Counting failing initial states may take `side_work`.
    side_work: u64 = 1_000_000 [0, 30];
    /// See `side_work`.
    side_divisor: u64 = 8 [1, 1000];
    /// A loop in a cone is repeated until the other variables repeat too, up to this many states.
    most_lifted_states: usize = 2000 [2];
    /// A finite counterexample is not continued into a lasso that has more values than this.
    most_lasso_values: usize = 10_000_000 [];
    /// The most work for continuing a finite counterexample into a lasso.
    lasso_work: u64 = 300_000_000 [];

    // The explicit search.

    /// The most actions of one component, since each costs a test in every state.
    most_programs: usize = 64 [3];
    /// Members get routines of their own when borrowing the first member's has cost this many times their compilation.
    exchanges_per_compilation: u64 = 2 [0, 1000];
    /// An action is compiled for each value of its inputs while that makes no more than this many expressions.
    most_unrolled_nodes: u64 = 10_000 [0, 60];
    /// The sort is compiled if at most this many variables move. Larger states are mostly blank, which `Sorter` uses.
    most_compiled_moves: usize = 400 [400, 6];
    /// A program becomes machine code after this many ticks for each of its instructions, which is what that costs.
    ticks_per_translation: u64 = 1 [0, 0, 1_000_000_000];
    /// The ticks of a batch of states, about 0.3 ms. Handing one to another thread takes a few microseconds.
    batch_ticks: u64 = 65_536 [1, 1, 200];
    /// From this many states on, the unfinished graph is searched for lassos each time it has grown by `budget_growth`.
    first_partial_graph: usize = 4096 [1, 4];
    /// The atoms of a property are followed through permutations if they have at most this many images.
    most_views: usize = 2000 [1, 5];
    /// The search gives up rather than try more values for one input or next value.
    most_tried_values: u64 = 65_536 [];
    /// A routine for steps first stops after this many ticks. That is raised fourfold, up to the next, whenever one does.
    first_routine_ticks: u64 = 62_500 [4, 100];
    /// The search gives up after reading or writing this many codes for one state, or half as many at the start.
    most_enumerated_codes: u64 = 16_000_000 [];

    // The SAT engines.

    /// The work that each of several goals gets at first. A turn goes on from the last, so it can be short.
    first_sat_budget: u64 = 100_000 [1, 300];
    /// Each round multiplies `first_sat_budget` by this.
    sat_budget_growth: u64 = 2 [];
    /// The steps in which a violation must reach and close a fair loop, before lassos are sought from the start.
    longest_continuation: usize = 200 [1, 6];
    /// The most work for finding such a loop.
    continuation_work: u64 = 20_000_000 [];
    /// Lemmas speak of the single bits of a range with more values, unless a group renames those.
    most_named_values: u64 = 16 [2];
    /// A lemma whose members can be placed in more ways gets its images one by one, as states are found in them.
    most_images: usize = 2000 [1, 3];
    /// The facts that one search for such an image may test.
    most_matched_facts: usize = 10_000 [4];
    /// The solver is started anew once it has this many more clauses of replaced lemmas than of current ones.
    most_stale: usize = 300 [2];
    /// The search for such images may take `side_work + work so far / matching_divisor`.
    matching_divisor: u64 = 2 [];
    /// The greatest k that k-induction tries beside IC3.
    deepest_induction: usize = 32 [1];
    /// The search in sweeps gets `work of IC3 / sweep_divisor - sweep_delay`.
    sweep_divisor: u64 = 2 [];
    /// See `sweep_divisor`. Many small proofs end before the sweeps begin.
    sweep_delay: u64 = 50_000 [0];
    /// The work for one number of sweeps at first, after which the next number is tried.
    first_sweep_budget: u64 = 80_000 [1, 300, 3000];
    /// Each round adds `budget / sweep_growth_divisor`. Slow growth reaches long paths soon.
    sweep_growth_divisor: u64 = 4 [];
    /// The most sweeps of a path, which bounds the memory where each length is ruled out at once.
    most_sweeps: usize = 32 [2];
    /// The steps of the first random walks. Each batch has twice as many as the last.
    first_walk: usize = 256 [2];
    /// The most steps of a random walk, since a longer trace is hard to shorten.
    longest_walk: usize = 16_384 [];
}

impl Tuning {
    /// The default, with the changes in `SYMSMV_TUNING`, such as `without=Movers,share.ic3=0,small_set=10`.
    pub fn from_environment() -> Self {
        let mut tuning = Self::default();
        for change in std::env::var("SYMSMV_TUNING").iter().flat_map(|changes| changes.split_terminator(',')) {
            if change.split_once('=').and_then(|(name, value)| tuning.set(name, value)).is_none() {
                tracing::error!("SYMSMV_TUNING has `{change}`, which is ignored");
            }
        }
        tuning
    }

    pub fn allows(&self, round: Round, shortcut: Shortcut) -> bool {
        debug_assert!(shortcut.is_optional(), "{shortcut:?} cannot be switched off");
        round == Round::Main && !self.disabled.contains(shortcut)
    }

    pub fn split_limits(&self) -> SplitLimits {
        SplitLimits {
            few_bits: self.few_bits,
            percent: self.split_percent,
            most_actions: self.most_actions,
            most_values: self.most_split_values,
            work: self.split_work,
            candidates: self.split_candidates,
            control_divisor: self.control_divisor,
            many_comparisons: self.many_comparisons,
        }
    }

    pub fn log(&self, shortcuts: Shortcuts) {
        // The receiver may have lost interest.
        self.shortcut_log.iter().for_each(|log| _ = log.send(shortcuts));
    }
}
