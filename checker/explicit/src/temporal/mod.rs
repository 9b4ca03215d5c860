//! CTL and LTL under fairness, on the graph of representatives.
//!
//! An edge of the graph carries the permutation that took a step's successor to its representative (Emerson and Sistla,
//! TOPLAS 1997). Along a path these compose to a *frame*: the permutation that takes the real state to the representative.
//! A property's atoms and the fairness conditions are not symmetric, so each is followed through the frames. Take
//! `G F p1.works` and the step `(idle, waits) -> (works, waits)`, whose successor is stored as `(waits, works)`. From that
//! edge on the atom to read is `p2.works`, and the condition `p1.running` is met by an edge that is labelled `p2.running`.
//!
//! Soundness of `AnnotatedQuotient`: the group must keep the steps, and permute the fairness conditions, which
//! `temporal_tuples` checks. Every step of every representative must be an edge, so `StateSymmetry` and `EqualTarget` are off.
//!
//! 1. The *cover* has a node `(r, f)` for a representative and a frame, and an arc to `(t, p∘f)` for each edge from `r` to
//!    `t` with the permutation `p`. Since the group keeps the steps, mapping `(r, f)` to the real state `f⁻¹(r)` is a
//!    bisimulation. That needs neither unique representatives nor symmetric initial states.
//! 2. An expression holds in the real state or step exactly if its image under `f` holds in `r` or on the edge. The
//!    images of a property's atoms are its *view*. `product` keeps of a frame only the view, which is all that the
//!    formula reads.
//! 3. Fairness is judged on the cover. A strongly connected component of the product is the projection of components of
//!    the cover. One of those has, at the root, the frames of a coset of the group that the cycles through the root
//!    generate, and with each arc it has its images under that group. So it meets a condition exactly if the product's
//!    component meets some condition of the same orbit under that group. `fair` computes these orbits.
//! 4. A counterexample is unwound into a real lasso, which is replayed against the formula and every condition.
//!
//! What is unsound, and not done here, is to read a condition on the edges without following the frames: in a cycle where
//! the first waiting member always moves, some real member may never move, or each may.

mod automaton;
mod fair;
mod graph;
mod labelling;
mod lasso;
mod product;

pub(crate) use automaton::Automaton;
pub(crate) use graph::{Edge, Predicates, StateGraph};
pub(crate) use product::{Product, Walk};
