//! Executable memory, and the one unsafe call into it. The memory is never writable and executable at once.

use dynasmrt::DynasmApi;
use memmap2::{Mmap, MmapMut};

use super::assemble::{Assembler, translate};
use crate::memory::{Records, Scratch};
use crate::routine::Routine;

/// The code appends records from `first` on. It ends early once the open record starts behind `last`.
type Entry = unsafe extern "sysv64" fn(
    input: *const u64,
    scratch: *mut i64,
    first: *mut u64,
    last: *mut u64,
    constants: *const i64,
) -> Exit;

#[repr(C)]
struct Exit {
    result: i64,
    open_record: *mut u64,
}

/// Where the code of a routine starts, and the memory that it may touch.
struct Translated {
    start: usize,
    constants: Box<[i64]>,
    input_words: usize,
    scratch_words: usize,
    record_words: usize,
}

pub(crate) struct MachineCode {
    memory: Mmap,
    routines: Vec<Translated>,
}

impl MachineCode {
    /// `None` if the system refuses executable memory.
    pub fn new(routines: &[Routine]) -> Option<Self> {
        let mut code = Assembler::new(0);
        let mut one = |routine: &Routine| {
            let (start, scratch_words) = (code.offset().0, translate(&mut code, routine));
            let Routine { input_words, record_words, .. } = *routine;
            Translated { start, constants: routine.constants[..].into(), input_words, scratch_words, record_words }
        };
        let routines = routines.iter().map(&mut one).collect();
        let bytes = code.finalize().ok()?;
        let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
        memory.copy_from_slice(&bytes);
        Some(Self { memory: memory.make_exec().ok()?, routines })
    }

    #[inline(always)]
    pub fn run(&self, routine: usize, input: &[u64], scratch: &mut Scratch, output: &mut Records) -> i64 {
        let Translated { start, ref constants, input_words, scratch_words, record_words } = self.routines[routine];
        let (input, scratch, mut room) = (&input[..input_words], scratch.with_room(scratch_words), record_words);
        loop {
            let spare = output.spare(room);
            let (first, last) = (spare.as_mut_ptr(), spare.len() - record_words);
            // SAFETY: `translate` has put a function of this type at `start`. It touches only the stated words of
            // `input`, `scratch` and `constants`, and records that start from `first` to `last`, all of which exist.
            #[allow(unsafe_code)]
            let exit = unsafe {
                let entry = std::mem::transmute::<*const u8, Entry>(self.memory.as_ptr().add(start));
                entry(input.as_ptr(), scratch.as_mut_ptr(), first, first.add(last), constants.as_ptr())
            };
            let appended = (exit.open_record.addr() - first.addr()) / size_of::<u64>();
            if appended <= last {
                output.len += appended;
                return exit.result;
            }
            // The output was full, so the run is repeated with more room.
            room = spare.len() + record_words;
        }
    }
}
