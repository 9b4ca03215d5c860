//! One suite for every backend: operations against truth tables, and behaviour at the limits.

use num_bigint::BigUint;
use symsmv_backends::{Backend, Bdd, Bit, Halt, Job, Manager, Meter, Pacing, Result, Var};

/// A function of three bits, now and next, as a truth table. Bit `v` of a row's number is variable `v`.
type Table = u64;

fn var(index: u32) -> Var {
    Bit(index / 2).at(index % 2 == 1)
}

fn table(holds: impl Fn(u32) -> bool) -> Table {
    (0..64).filter(|&row| holds(row)).map(|row| 1 << row).sum()
}

fn at(table: Table, row: u32) -> bool {
    table >> row & 1 == 1
}

fn build<B: Backend>(manager: &Manager<B>, table: Table) -> Result<Bdd<B>> {
    let rows =
        (0..64).filter(|&row| at(table, row)).map(|row| manager.cube((0..6).map(|v| (var(v), row >> v & 1 == 1))));
    manager.any(rows.collect::<Result<_>>()?)
}

fn read<B: Backend>(bdd: Result<Bdd<B>>) -> Table {
    let bdd = bdd.unwrap();
    table(|row| bdd.holds(|var| row >> var.index() & 1 == 1))
}

fn exists(function: Table, mask: u32) -> Table {
    table(|row| (0..64).any(|other| (row ^ other) & !mask == 0 && at(function, other)))
}

fn flip(function: Table, bits: u32) -> Table {
    table(|row| at(function, row & !(bits | bits << 1) | (row & bits) << 1 | row >> 1 & bits))
}

fn operations_match_truth_tables<B: Backend>(manager: &Manager<B>) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let set = |mask: u32| manager.var_set((0..6).filter(|v| mask >> v & 1 == 1).map(var));
    for _ in 0..400 {
        let mut draw =
            || exists(random.u64(..) & random.u64(..), random.u32(..64) & random.u32(..64) & random.u32(..64));
        let (a, b, c) = (draw(), draw(), !draw());
        let (f, g, h) = (build(manager, a)?, build(manager, b)?, build(manager, c)?);
        assert_eq!(
            [f.and(&g), f.or(&g), f.xor(&g), f.minus(&g), f.iff(&g)].map(read),
            [a & b, a | b, a ^ b, a & !b, !(a ^ b)]
        );
        assert_eq!(read(f.ite(&g, &h)), a & b | !a & c);
        assert_eq!(f.meets(&g)?, a & b != 0);
        assert_eq!(read(f.simplify(&g)) & b, a & b);
        assert_eq!(f.count(&set(63))?, BigUint::from(a.count_ones()));
        assert_eq!(f.pick().map(|picked| f.holds(|var| picked[var.index()])), (a != 0).then_some(true));
        assert_eq!(f.support(), (0..6).filter(|v| exists(a, 1 << v) != a).map(var).collect::<Vec<_>>());
        let mask = random.u32(..64);
        assert_eq!(read(f.and_exists(&g, &set(mask))), exists(a & b, mask));
        let replaced = table(|row| at(a, row & !0b10010 | u32::from(at(b, row)) << 1 | u32::from(at(c, row)) << 4));
        assert_eq!(read(f.compose(&vec![(var(1), g), (var(4), h)])), replaced);

        let written = mask & 0b10101;
        assert_eq!(read(f.flip(&set(written))), flip(a, written));
        let (states, relation) = (!exists(!c, 0b101010) | exists(a & b, 0b101010), exists(b, (0b10101 ^ written) << 1));
        let (from, by) = (build(manager, states)?, build(manager, relation)?);
        assert_eq!(read(from.image(&by, &set(written))), flip(exists(states & relation, written), written));
        assert_eq!(read(from.preimage(&by, &set(written))), exists(flip(states, written) & relation, written << 1));
    }
    Ok(())
}

/// Equality of two words laid out one after the other, which is exponential in that order.
fn equal_words<B: Backend>(manager: &Manager<B>, width: u32) -> Result<Bdd<B>> {
    (0..width).try_fold(manager.constant(true), |all, bit| {
        all.and(&manager.var(Bit(bit).now())?.iff(&manager.var(Bit(width + bit).now())?)?)
    })
}

fn count<B: Backend>(bdd: &Bdd<B>, bits: u32) -> Result<BigUint> {
    bdd.count(&bdd.manager().var_set((0..bits).map(|bit| Bit(bit).now())))
}

fn handles_survive_collection<B: Backend>(manager: &Manager<B>) -> Result<()> {
    let kept = equal_words(manager, 8)?;
    for width in 16..20 {
        equal_words(manager, width)?;
    }
    let garbage = manager.usage().nodes;
    for width in 10..20 {
        equal_words(manager, width)?;
    }
    assert!(manager.usage().nodes < 3 * garbage);
    assert!(kept == equal_words(manager, 8)?);
    assert_eq!(count(&kept, 2000)?, BigUint::from(1u8) << 1992);
    Ok(())
}

fn reordering_keeps_functions_and_shrinks_them<B: Backend>(manager: &Manager<B>) -> Result<()> {
    manager.enable_reordering(1 << 13);
    let small = build(manager, 0x1234_5678_9abc_def1)?;
    let equal = equal_words(manager, 30)?;
    assert!(equal.size_up_to(usize::MAX) < 100_000);
    assert_eq!(count(&equal, 60)?, BigUint::from(1u32 << 30));
    assert_eq!(read(Ok(small)), 0x1234_5678_9abc_def1);
    operations_match_truth_tables(manager)
}

fn a_budget_stops_one_attempt<B: Backend>(manager: &Manager<B>) -> Result<()> {
    assert!(manager.with_budget(10_000, || equal_words(manager, 30))?.is_none());
    assert!(manager.with_budget(10_000, || equal_words(manager, 4))?.is_some());
    Ok(())
}

fn scopes_read_and_build_nodes<B: Backend>(manager: &Manager<B>) -> Result<()> {
    let function = build(manager, 0xfeed_0123_4567_89ab)?;
    let mirrored = manager.scope(|scope| {
        let node = scope.open(&function);
        assert_eq!(scope.top(node), Some(var(0)));
        let (low, high) = scope.cofactors(node, var(0));
        let mirrored = scope.branch(var(0), high, low)?;
        Ok(scope.keep(mirrored))
    });
    assert_eq!(read(mirrored), table(|row| at(0xfeed_0123_4567_89ab, row ^ 1)));
    Ok(())
}

fn the_meter_halts_and_work_goes_on<B: Backend>(manager: &Manager<B>) -> Result<()> {
    assert_eq!(equal_words(manager, 40).err(), Some(Halt::OutOfMemory));
    assert_eq!(count(&equal_words(manager, 5)?, 10)?, BigUint::from(32u8));
    Ok(())
}

const PACING: Pacing = Pacing {
    poll_period: 1 << 12,
    fewest_collected: 1 << 16,
    rarely_collected: 1 << 20,
    most_cache_bytes: u64::MAX,
    free_sifting_work: 1 << 21,
};

fn meter(most_nodes: u64) -> Meter {
    Box::new(move |usage| if usage.nodes > most_nodes { Err(Halt::OutOfMemory) } else { Ok(()) })
}

macro_rules! on_each_backend {
    ($($name:ident: $bits:expr, $most_nodes:expr;)*) => {$(
        mod $name {
            use super::*;

            struct Test;

            impl Job for Test {
                type Output = Result<()>;

                fn run<B: Backend>(self, manager: Manager<B>) -> Result<()> {
                    super::$name(&manager)
                }
            }

            #[test]
            fn oxidd() {
                assert_eq!(symsmv_backends::with_oxidd($bits, 1 << 24, PACING, meter($most_nodes), Test), Ok(Ok(())));
            }

            #[cfg(feature = "cudd")]
            #[test]
            fn cudd() {
                assert_eq!(symsmv_backends::with_cudd($bits, PACING, meter($most_nodes), Test), Ok(Ok(())));
            }
        }
    )*};
}

on_each_backend! {
    operations_match_truth_tables: 3, u64::MAX;
    handles_survive_collection: 2000, u64::MAX;
    reordering_keeps_functions_and_shrinks_them: 60, 2_000_000;
    a_budget_stops_one_attempt: 60, u64::MAX;
    scopes_read_and_build_nodes: 3, u64::MAX;
    the_meter_halts_and_work_goes_on: 80, 50_000;
}
