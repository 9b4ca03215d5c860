//! Every algorithm and backend against a naive checker that enumerates states.

mod agreement;
mod aiger;
mod cliffs;
mod explicit;
mod expressions;
mod families;
mod generate;
mod idioms;
mod movers;
mod nusmv;
mod oracle;
mod partial_engines;
mod psl;
mod regressions;
mod sat_engines;
mod seeded;
mod session;
mod sized;
mod styles;
mod tunings;
