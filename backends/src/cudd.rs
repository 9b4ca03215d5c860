//! CUDD as a backend.

use std::ffi::{c_int, c_long};
use std::sync::Once;

use cudd_sys::DdManager;
use cudd_sys::cudd::{Cudd_Init, Cudd_IterDerefBdd, Cudd_Quit, Cudd_ReadKeys, Cudd_ReadOne, Cudd_Ref};
use cudd2_sys::{CUDD_CONST_INDEX, DdNode};

use crate::backend::TERMINAL;
use crate::{Backend, Halt, Job, Manager, Meter, Pacing, Result};

// CUDD's interface for writing new recursions, which neither binding declares.
unsafe extern "C" {
    fn cuddUniqueInter(manager: *mut DdManager, index: c_int, high: *mut DdNode, low: *mut DdNode) -> *mut DdNode;
    fn cuddGarbageCollect(manager: *mut DdManager, clear_cache: c_int) -> c_int;
    fn Cudd_OutOfMem(bytes: c_long);
    static mut MMoutOfMemory: unsafe extern "C" fn(c_long);
}

/// Runs `job` on a fresh CUDD manager with `bits` pairs of variables.
pub fn with_cudd<J: Job>(bits: u32, pacing: Pacing, meter: Meter, job: J) -> Result<J::Output> {
    Ok(job.run(Manager::new(Cudd::new(2 * bits)?, bits, pacing, meter)))
}

struct Cudd {
    manager: *mut DdManager,
    one: *mut DdNode,
    /// One reference to each root of the last collection and to each node made since, so CUDD sees no dead node.
    held: Vec<*mut DdNode>,
    nodes: u64,
}

impl Cudd {
    fn new(levels: u32) -> Result<Self> {
        static HANDLER: Once = Once::new();
        // The default handler would end the process. Whenever a manager grows, CUDD saves this global, sets it to
        // `Cudd_OutOfMem` and restores it, with no lock. If it is that already, managers that run at once only ever
        // write the value that it has.
        // SAFETY: written once, before any manager exists.
        HANDLER.call_once(|| unsafe { MMoutOfMemory = Cudd_OutOfMem });
        // SAFETY: no precondition. CUDD clears memory in proportion to the last argument, so it is small.
        let manager = unsafe { Cudd_Init(levels, 0, 16, 256, 1 << 20) };
        if manager.is_null() {
            return Err(Halt::OutOfMemory);
        }
        // SAFETY: the manager exists.
        Ok(Self { manager, one: unsafe { Cudd_ReadOne(manager) }.cast(), held: Vec::new(), nodes: 0 })
    }
}

fn regular(edge: *mut DdNode) -> *mut DdNode {
    edge.map_addr(|address| address & !1)
}

impl Drop for Cudd {
    fn drop(&mut self) {
        // SAFETY: the manager exists, and no edge is used after its store is gone.
        unsafe { Cudd_Quit(self.manager) };
    }
}

impl Backend for Cudd {
    type Edge = *mut DdNode;

    const STABLE_EDGES: bool = false;
    const BYTES_PER_NODE: u64 = 52;
    const STORE_BYTES_PER_NODE: u64 = 44;

    #[inline(always)]
    fn one(&self) -> Self::Edge {
        self.one
    }

    #[inline(always)]
    fn not(edge: Self::Edge) -> Self::Edge {
        edge.map_addr(|address| address ^ 1)
    }

    #[inline(always)]
    fn is_complemented(edge: Self::Edge) -> bool {
        edge.addr() & 1 == 1
    }

    #[inline(always)]
    fn key(edge: Self::Edge) -> u64 {
        edge.addr() as u64
    }

    #[inline(always)]
    unsafe fn level(&self, edge: Self::Edge) -> u32 {
        // SAFETY: the edge is live. CUDD never reorders here, so an index is a level.
        let index = unsafe { (*regular(edge)).index };
        if index == CUDD_CONST_INDEX { TERMINAL } else { index }
    }

    #[inline(always)]
    unsafe fn cofactors(&self, edge: Self::Edge) -> (Self::Edge, Self::Edge) {
        // SAFETY: the edge is live and not a constant, so the union holds children.
        let children = unsafe { (*regular(edge)).type_.kids };
        let mark = |child: *mut DdNode| child.map_addr(|address| address ^ (edge.addr() & 1));
        (mark(children.E), mark(children.T))
    }

    #[inline]
    unsafe fn node(&mut self, level: u32, low: Self::Edge, high: Self::Edge) -> Option<Self::Edge> {
        // SAFETY: the caller's promises are those that `cuddUniqueInter` needs, and its result is null or a node.
        unsafe {
            let node = cuddUniqueInter(self.manager, level as c_int, high, low);
            if node.as_ref()?.ref_ == 0 {
                (*node).ref_ = 1;
                self.held.push(node);
                self.nodes += 1;
            }
            Some(node)
        }
    }

    unsafe fn collect(&mut self, roots: &[Self::Edge]) {
        // SAFETY: the roots are live, and each held reference is released exactly once.
        unsafe {
            for root in roots {
                Cudd_Ref(root.cast());
            }
            for node in std::mem::replace(&mut self.held, roots.to_vec()) {
                Cudd_IterDerefBdd(self.manager, node.cast());
            }
            cuddGarbageCollect(self.manager, 1);
            self.nodes = Cudd_ReadKeys(self.manager).into();
        }
    }

    #[inline(always)]
    fn node_count(&self) -> u64 {
        self.nodes
    }
}
