//! The one place that picks a BDD library.

use symsmv_backends::{Job, Meter, Result};

use crate::{Backend, Options};

pub(crate) fn run<J: Job>(options: &Options, bits: u32, meter: Meter, job: J) -> Result<J::Output> {
    match options.backend {
        Backend::Oxidd => Ok(symsmv_backends::with_oxidd(bits, options.memory_limit, meter, job)),
        #[cfg(feature = "cudd")]
        Backend::Cudd => symsmv_backends::with_cudd(bits, meter, job),
        #[cfg(not(feature = "cudd"))]
        Backend::Cudd => unreachable!("a check starts only on an available backend"),
    }
}
