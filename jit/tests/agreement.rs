//! Random routines give the same results as machine code and interpreted.

use symsmv_jit::{Array, Binary, Builder, Condition, Operand, Program, Records, Relation, Scratch, Table, Temp};

const WORDS: usize = 11;

fn number(dice: &mut fastrand::Rng) -> i64 {
    let edges = [0, 1, -1, 63, 64, i64::MIN, i64::MAX, i32::MAX.into(), 1 << 31, i32::MIN.into()];
    match dice.u8(..3) {
        0 => dice.i64(..),
        1 => dice.i64(-3..9),
        _ => dice.choice(edges).unwrap(),
    }
}

struct Generator {
    dice: fastrand::Rng,
    code: Builder,
    /// What is set on every path to the current point.
    values: Vec<Operand>,
    variables: Vec<Temp>,
    array: Array,
    table: Table,
}

impl Generator {
    fn operand(&mut self) -> Operand {
        match self.dice.u8(..8) {
            0 => Operand::Input(self.dice.u32(..WORDS as u32)),
            1 => number(&mut self.dice).into(),
            2 => self.variables[self.dice.usize(..self.variables.len())].into(),
            3 | 4 => *self.values.last().unwrap(),
            _ => self.values[self.dice.usize(..self.values.len())],
        }
    }

    fn condition(&mut self) -> Condition {
        let relation = self.dice.choice([Relation::Equal, Relation::Less, Relation::Below, Relation::HasBit]).unwrap();
        relation.of(self.operand(), self.operand()).is(self.dice.bool())
    }

    fn block(&mut self, depth: u32) {
        let known = self.values.len();
        (0..self.dice.u32(1..25)).for_each(|_| self.statement(depth));
        self.values.truncate(known);
    }

    fn statement(&mut self, depth: u32) {
        use Binary::*;
        let ops = [Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft, ShiftRight, ShiftRightSigned];
        let (op, a, b, condition) = (self.dice.choice(ops).unwrap(), self.operand(), self.operand(), self.condition());
        let variable = self.variables[self.dice.usize(..self.variables.len())];
        match self.dice.u8(..if depth == 0 { 14 } else { 16 }) {
            0..=4 => self.values.push(self.code.binary(op, a, b)),
            5 | 6 => self.values.push(self.code.select(condition, a, b)),
            7 => self.values.push(self.code.flag(condition)),
            8 => self.values.push(self.code.look(self.table, a)),
            9 => self.values.push(self.code.load(self.array, a)),
            10 => self.code.store(self.array, a, b),
            11 => self.code.set(variable, a),
            12 => self.code.update(variable, op, a),
            13 => {
                let copied = self.dice.usize(..=WORDS);
                self.code.copy(copied);
                for word in copied..WORDS {
                    let value = self.operand();
                    self.code.put(word, value);
                }
                self.code.append();
            }
            14 => {
                let skip = self.code.label();
                self.code.branch(condition, skip);
                self.block(depth - 1);
                self.code.place(skip);
            }
            _ => {
                let (left, again) = (self.code.variable(self.dice.i64(1..4)), self.code.label());
                self.code.place(again);
                self.block(depth - 1);
                self.code.update(left, Subtract, 1);
                self.code.branch(Condition::nonzero(left), again);
            }
        }
    }
}

#[test]
fn machine_code_does_what_the_interpreter_does() {
    let mut records = 0;
    for seed in 0..3000 {
        let (mut dice, mut code) = (fastrand::Rng::with_seed(seed), Builder::new(WORDS, WORDS));
        let (array, table) = (code.array(3), code.table([(); 5].map(|()| number(&mut dice))));
        (0..4).for_each(|index| code.store(array, index, index));
        let variables = (0..dice.u32(1..11)).map(|word| code.variable(Operand::Input(word))).collect();
        let mut generator = Generator { dice, code, values: vec![Operand::Input(0)], variables, array, table };
        generator.block(3);
        let (result, mut program) = (generator.operand(), Program::default());
        let routine = program.add(generator.code.finish(result));
        let inputs = [(); 4].map(|()| [(); WORDS].map(|()| number(&mut generator.dice) as u64));
        let outcome = || {
            let (mut scratch, mut output) = (Scratch::default(), Records::default());
            let results = inputs.map(|input| program.run(routine, &input, &mut scratch, &mut output));
            (results, output.to_vec(), [0, 1, 2, 3].map(|index| scratch.read(array, index)))
        };
        let interpreted = outcome();
        assert_eq!(program.translate(), cfg!(target_arch = "x86_64"));
        assert_eq!(outcome(), interpreted, "seed {seed}: {:#?}", program.routines());
        records += interpreted.1.len() / WORDS;
    }
    assert!(records > 10_000, "only {records} records were compared");
}

#[test]
fn a_value_is_available_only_where_every_path_has_computed_it() {
    let mut code = Builder::new(1, 0);
    let (otherwise, end, before) = (code.label(), code.label(), code.stamp());
    code.branch(Condition::nonzero(Operand::Input(0)), otherwise);
    let first = code.stamp();
    code.jump(end);
    code.place(otherwise);
    let second = code.stamp();
    assert_eq!([before, first, second].map(|stamp| code.is_available(stamp)), [true, false, true]);
    code.place(end);
    assert_eq!([before, first, second].map(|stamp| code.is_available(stamp)), [true, false, false]);
}
