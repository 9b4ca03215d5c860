//! The meaning of expressions, through the evaluator.

use crate::support::{holds, invariants, model, steps};

const VARIABLES: &str = "
    VAR a : boolean; b : boolean; c : boolean; n : -3..3; m : 1..3; s : {lo, hi}; mixed : {lo, 1, 2};
        u : word[3]; v : word[3]; w : signed word[3]; r : array 1..3 of boolean; i : 0..1;
        grid : array 0..1 of array 0..1 of 0..1;";

/// Each of `laws` must hold for all values.
fn check(defines: &str, laws: &[&str]) {
    for law in laws {
        let model = model(&format!("{VARIABLES} DEFINE {defines} INVARSPEC {law}"));
        let law_expr = invariants(&model)[0];
        assert!(steps(&model, law_expr).iter().all(|step| holds(&model, law_expr, step)), "{law}");
    }
}

#[test]
#[should_panic(expected = "a | b")]
fn a_false_law_is_noticed() {
    check("", &["a | b"]);
}

#[test]
fn precedence() {
    check(
        "",
        &[
            "(a | b & c) = (a | (b & c))",
            "(a | b xor c) = ((a | b) xor c)",
            "(a -> b -> c) = (a -> (b -> c))",
            "(a -> b <-> c) = (a -> (b <-> c))",
            "(a ? b : c <-> a) = ((a ? b : c) <-> a)",
            "(a | b ? c : a ? b : c) = ((a | b) ? c : (a ? b : c))",
            "(n < 2 = b) = ((n < 2) = b)",
            "(n in 1 union 2 = b) = ((n = 1 | n = 2) = b)",
            "2 + 3 * 4 = 14 & 7 - 2 - 1 = 4 & 7 - (2 - 1) = 6 & 12 / 2 mod 4 = 2 & -2 -1 = -3 & 010 = +10",
            "u << 1 + 1 = u << 2",
            "-u :: v = (-u) :: v",
        ],
    );
}

#[test]
fn integers() {
    check(
        "",
        &[
            "-7 / 2 = -3 & 7 / -2 = -3 & -7 mod 2 = -1 & 7 mod -2 = 1",
            "n / m * m + n mod m = n",
            "abs(n) >= 0 & abs(n) * abs(n) = n * n",
            "min(n, m) <= max(m, n) & min(n, m) + max(n, m) = n + m",
            "(n <= m) = !(n > m) & (n >= m) = (m < n | m = n)",
            "count(a, b, a) = 2 * toint(a) + (b ? 1 : 0)",
            "bool(n) = (n != 0) & bool(a) = a & toint(n) = n",
        ],
    );
}

#[test]
fn words() {
    check(
        "",
        &[
            "0b_101 = 0ud3_5 & 0h_f = 0uo4_17 & 0ub4_10_10 = uwconst(10, 4) & 0sb3_111 = swconst(-1, 3)",
            "-0sd3_4 = swconst(-4, 3) & toint(-0sd3_4) = -4 & toint(0ud64_5) = 5",
            "toint(u + v) = (toint(u) + toint(v)) mod 8 & u - (v - u) = u + u - v",
            "toint(u * v) = toint(u) * toint(v) mod 8",
            "toint(w / 0sd3_2) = toint(w) / 2 & toint(w mod 0sd3_3) = toint(w) mod 3",
            "(u < v) = (toint(u) < toint(v)) & (w >= 0sd3_0) = !bool(w[2:2])",
            "toint(min(w, 0sd3_1)) = min(toint(w), 1)",
            "(u -> v) = (!u | v) & (u xnor v) = !(u xor v) & (u <-> v) = (u & v | !u & !v)",
            "u[2:1] :: u[0:0] = u & sizeof(u :: w) = 6 & word1(a) = (a ? 0b_1 : 0b_0)",
            "toint(u >> m) = toint(u) / (m = 3 ? 8 : 2 * m) & (w >> 3) = (w < 0sd3_0 ? -0sd3_1 : 0sd3_0)",
            "u << 0ud2_1 = u + u",
            "toint(extend(w, 2)) = toint(w) & toint(resize(u, 5)) = toint(u) & unsigned(signed(u)) = u",
            "resize(u, 2) = u[1:0] & resize(w, 2) = signed(w[2:2] :: w[0:0]) & resize(w, 1) = signed(w[2:2])",
        ],
    );
}

#[test]
fn sets_and_enums() {
    check(
        "some := a ? {1, 2} : 3;",
        &[
            "(m in some) = (a = (m < 3))",
            "(some in 1..2) = a & (1..2 in some) = a & {1, 2} in 0..2 & !({1, 2} in 1)",
            "(next(m) in next(some)) = (next(a) = (next(m) < 3))",
            "({n}) + 1 = n + 1 & a in {TRUE, FALSE}",
            "(mixed = s) = (mixed = lo & s = lo) & (mixed = m -> m < 3)",
            "(a ? 1 : hi) != lo",
            "case n > 0 : 1; n > -2 : 2; TRUE : 3; esac = (n < -1 ? 3 : n < 1 ? 2 : 1)",
        ],
    );
}

#[test]
fn arrays() {
    check(
        "table := [[1, 2], [3, n]]; alias := r; either := a ? grid[0] : grid[1];",
        &[
            "r[m] = (m = 1 & r[1] | m = 2 & r[2] | m = 3 & r[3]) & alias[m] = r[m]",
            "table[i][0] = 1 + 2 * i & table[1][1] = n",
            "either[i] = grid[toint(!a)][i]",
            "(grid[0] = grid[1]) = (grid[0][0] = grid[1][0] & grid[0][1] = grid[1][1])",
            "u = 0ud3_2 -> r[u] = r[2]",
            "w = 0sd3_3 -> r[w] = r[3]",
            "m = 1 & next(m) = 2 -> next(r[m]) = next(r[2]) & next(r)[m] = next(r[1])",
        ],
    );
}
