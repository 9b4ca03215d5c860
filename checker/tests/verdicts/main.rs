//! Every algorithm and backend against a naive checker that enumerates states.

mod agreement;
mod dead_flags;
mod families;
mod generate;
mod idioms;
mod nusmv;
mod oracle;
mod regressions;
mod seeded;
mod shortcuts;
