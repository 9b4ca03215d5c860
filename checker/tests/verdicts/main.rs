//! Every algorithm and backend against a naive checker that enumerates states.

mod agreement;
mod dead_flags;
mod families;
mod generate;
mod idioms;
mod nusmv;
mod oracle;
mod provers;
mod regressions;
mod seeded;
