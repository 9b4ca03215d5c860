"""Distributed algorithms, each in SMV and as a Murphi twin with the same states."""

from .actions import Action, Var, relational
from .unrolling import every, rows, some, tally, unless, unroll, upto


def two_phase_commit(n: int, bug: bool) -> str:
    state = [
        Var("rm", (n,), "{working, prepared, committed, aborted}", "working"),
        Var("tm", (), "{undecided, committed, aborted}", "undecided"),
        Var("tm_prepared", (n,)),
        Var("msg_prepared", (n,)),
        Var("msg_commit"),
        Var("msg_abort"),
    ]
    ready = (some if bug else every)("tm_prepared[@i]", i=n)
    actions = [
        Action(f"tm = undecided & {ready}", {"tm": "committed", "msg_commit": "TRUE"}),
        Action("tm = undecided", {"tm": "aborted", "msg_abort": "TRUE"}),
    ]
    for r in upto(n):
        actions += [
            Action(f"tm = undecided & msg_prepared[{r}]", {f"tm_prepared[{r}]": "TRUE"}),
            Action(f"rm[{r}] = working", {f"rm[{r}]": "prepared", f"msg_prepared[{r}]": "TRUE"}),
            Action(f"rm[{r}] = working", {f"rm[{r}]": "aborted"}),
            Action("msg_commit", {f"rm[{r}]": "committed"}),
            Action("msg_abort", {f"rm[{r}]": "aborted"}),
        ]
    spec = f"INVARSPEC !({some('rm[@i] = committed', i=n)} & {some('rm[@i] = aborted', i=n)})"
    return relational("Lamport's two-phase commit, with its quantifiers unrolled.", "", state, actions, spec)


def two_phase_commit_twin(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n});
var rm: array[id] of enum {{working, prepared, committed, aborted}}; tm: enum {{undecided, tm_committed, tm_aborted}};
  tm_prepared, msg_prepared: array[id] of boolean; msg_commit, msg_abort: boolean;
startstate clear rm; clear tm; clear tm_prepared; clear msg_prepared; clear msg_commit; clear msg_abort; end;
rule tm = undecided & {"exists" if bug else "forall"} r: id do tm_prepared[r] end ==>
  tm := tm_committed; msg_commit := true; end;
rule tm = undecided ==> tm := tm_aborted; msg_abort := true; end;
ruleset r: id do
  rule tm = undecided & msg_prepared[r] ==> tm_prepared[r] := true; end;
  rule rm[r] = working ==> rm[r] := prepared; msg_prepared[r] := true; end;
  rule rm[r] = working ==> rm[r] := aborted; end;
  rule msg_commit ==> rm[r] := committed; end;
  rule msg_abort ==> rm[r] := aborted; end;
end;
invariant !(exists r: id do rm[r] = committed end & exists r: id do rm[r] = aborted end);
"""


def lock_server(n: int, bug: bool) -> str:
    state = [Var(name, (n,)) for name in ("lock_msg", "grant_msg", "unlock_msg", "holds")] + [Var("free", start="TRUE")]
    actions = [
        Action("act = send_lock", {"lock_msg[c]": "TRUE"}),
        Action(
            "act = recv_lock & free & lock_msg[c]", {"free": "FALSE", "lock_msg[c]": "FALSE", "grant_msg[c]": "TRUE"}
        ),
        Action("act = recv_grant & grant_msg[c]", {"holds[c]": "TRUE"} | ({} if bug else {"grant_msg[c]": "FALSE"})),
        Action("act = unlock & holds[c]", {"holds[c]": "FALSE", "unlock_msg[c]": "TRUE"}),
        Action("act = recv_unlock & unlock_msg[c]", {"unlock_msg[c]": "FALSE", "free": "TRUE"}),
    ]
    inputs = f"act : {{send_lock, recv_lock, recv_grant, unlock, recv_unlock}}; c : 1..{n};"
    return relational(
        "The lock service of Verdi and Ivy.", inputs, state, actions, f"INVARSPEC {tally('holds[@i]', i=n)} <= 1"
    )


def lock_server_twin(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n});
var lock_msg, grant_msg, unlock_msg, holds: array[id] of boolean; free: boolean;
startstate clear lock_msg; clear grant_msg; clear unlock_msg; clear holds; free := true; end;
ruleset c: id do
  rule true ==> lock_msg[c] := true; end;
  rule free & lock_msg[c] ==> free := false; lock_msg[c] := false; grant_msg[c] := true; end;
  rule grant_msg[c] ==> holds[c] := true; {unless(bug, "grant_msg[c] := false;")} end;
  rule holds[c] ==> holds[c] := false; unlock_msg[c] := true; end;
  rule unlock_msg[c] ==> unlock_msg[c] := false; free := true; end;
end;
invariant forall i: id do holds[i] -> forall j: id do holds[j] -> i = j end end;
"""


def ricart_agrawala(n: int, bug: bool) -> str:
    state = [Var("requested", (n, n)), Var("replied", (n, n)), Var("holds", (n,))]
    actions = [
        Action("act = request & a != b & !requested[a][b]", {"requested[a][b]": "TRUE"}),
        Action(
            f"act = reply & requested[a][b] & !replied[a][b] & !holds[b]{unless(bug, ' & !replied[b][a]')}",
            {"requested[a][b]": "FALSE", "replied[a][b]": "TRUE"},
        ),
        Action(f"act = enter & {every('(a = @j | replied[a][@j])', j=n)}", {"holds[a]": "TRUE"}),
        Action("act = leave & holds[a]", dict.fromkeys(["holds[a]", *unroll("replied[a][@j]", j=n)], "FALSE")),
    ]
    inputs = f"act : {{request, reply, enter, leave}}; a : 1..{n}; b : 1..{n};"
    spec = f"INVARSPEC {tally('holds[@i]', i=n)} <= 1"
    return relational("Ricart and Agrawala's mutual exclusion without clocks, as in Ivy.", inputs, state, actions, spec)


def ricart_agrawala_twin(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n});
var requested, replied: array[id] of array[id] of boolean; holds: array[id] of boolean;
startstate clear requested; clear replied; clear holds; end;
ruleset a: id do
  ruleset b: id do
    rule a != b & !requested[a][b] ==> requested[a][b] := true; end;
    rule requested[a][b] & !replied[a][b] & !holds[b]{unless(bug, " & !replied[b][a]")} ==>
      requested[a][b] := false; replied[a][b] := true; end;
  end;
  rule forall j: id do a = j | replied[a][j] end ==> holds[a] := true; end;
  rule holds[a] ==> holds[a] := false; for j: id do replied[a][j] := false; end; end;
end;
invariant forall i: id do holds[i] -> forall j: id do holds[j] -> i = j end end;
"""


def paxos(n: int, bug: bool) -> str:
    state = [
        Var("max_bal", (n,), "0..3", "0"),
        Var("vote_bal", (n,), "0..3", "0"),
        Var("vote_val", (n,), "0..2", "0"),
        Var("m1a", (3,)),
        Var("m1b_empty", (n, 3)),
        Var("m1b_vote", (n, 3, 2, 2)),
        Var("m2a", (3, 2)),
        Var("m2b", (n, 3, 2)),
    ]
    actions = []
    for b in upto(3):
        actions.append(Action(f"act = phase1a & bal = {b}", {f"m1a[{b}]": "TRUE"}))
        may_promise = f"act = phase1b & bal = {b} & m1a[{b}] & max_bal[acc] < {b}"
        actions.append(
            Action(f"{may_promise} & vote_bal[acc] = 0", {"max_bal[acc]": str(b), f"m1b_empty[acc][{b}]": "TRUE"})
        )
        for v in upto(2):
            safe = [f"{tally(f'm1b_empty[@a][{b}]', a=n)} > {n // 2}"]
            for c in upto(b - 1):
                actions.append(
                    Action(
                        f"{may_promise} & vote_bal[acc] = {c} & vote_val[acc] = {v}",
                        {"max_bal[acc]": str(b), f"m1b_vote[acc][{b}][{c}][{v}]": "TRUE"},
                    )
                )
                no_later = f"m1b_empty[@a][{b}] | " + some(f"m1b_vote[@a][{b}][@c][@v]", c=c, v=2)
                safe.append(f"{tally(no_later, a=n)} > {n // 2} & {some(f'm1b_vote[@a][{b}][{c}][{v}]', a=n)}")
            actions.append(
                Action(
                    f"act = phase2a & bal = {b} & !m2a[{b}][1] & !m2a[{b}][2] & ({' | '.join(safe)})",
                    {f"m2a[{b}][{v}]": "TRUE"},
                )
            )
            actions.append(
                Action(
                    f"act = phase2b & bal = {b} & m2a[{b}][{v}]{unless(bug, f' & max_bal[acc] <= {b}')}",
                    {
                        "max_bal[acc]": str(b),
                        "vote_bal[acc]": str(b),
                        "vote_val[acc]": str(v),
                        f"m2b[acc][{b}][{v}]": "TRUE",
                    },
                )
            )
    chosen = some(f"{tally('m2b[@a][@b][@v]', a=n)} > {n // 2}", b=3)
    inputs = f"act : {{phase1a, phase1b, phase2a, phase2b}}; acc : 1..{n}; bal : 1..3;"
    spec = f"DEFINE\n  {rows(f'chosen@v := {chosen};', v=2)}\nINVARSPEC !(chosen1 & chosen2)"
    return relational("Single-decree Paxos with two values and three ballots.", inputs, state, actions, spec)


def paxos_twin(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n}); value: scalarset(2); ballot: 1..3;
var node: array[id] of record
    max_bal, vote_bal: 0..3; vote_val: value; m1b_empty: array[ballot] of boolean;
    m1b_vote: array[ballot] of array[1..2] of array[value] of boolean; m2b: array[ballot] of array[value] of boolean; end;
  m1a: array[ballot] of boolean; m2a: array[ballot] of array[value] of boolean;
function promised(b: ballot; latest: 0..2): boolean; var k: 0..{n}; begin
  k := 0;
  for a: id do
    if node[a].m1b_empty[b] | exists c: 1..2 do c <= latest & exists v: value do node[a].m1b_vote[b][c][v] end end
    then k := k + 1; end;
  end;
  return k > {n // 2};
end;
function chosen(b: ballot; v: value): boolean; var k: 0..{n}; begin
  k := 0; for a: id do if node[a].m2b[b][v] then k := k + 1; end; end; return k > {n // 2};
end;
startstate clear node; clear m1a; clear m2a; for a: id do undefine node[a].vote_val; end; end;
ruleset b: ballot do
  rule true ==> m1a[b] := true; end;
  ruleset v: value do
    rule forall w: value do !m2a[b][w] end
      & (promised(b, 0) | exists c: 1..2 do c < b & promised(b, c) & exists a: id do node[a].m1b_vote[b][c][v] end end) ==>
      m2a[b][v] := true; end;
  end;
  ruleset a: id do alias me: node[a] do
    rule m1a[b] & me.max_bal < b ==> me.max_bal := b;
      if me.vote_bal = 0 then me.m1b_empty[b] := true; else me.m1b_vote[b][me.vote_bal][me.vote_val] := true; end; end;
    ruleset v: value do
      rule m2a[b][v]{unless(bug, " & me.max_bal <= b")} ==>
        me.max_bal := b; me.vote_bal := b; me.vote_val := v; me.m2b[b][v] := true; end;
    end;
  end; end;
end;
invariant exists v: value do forall b: ballot do !chosen(b, v) end end;
"""


def sharded_kv(n: int, bug: bool) -> str:
    state = [Var("table", (n, 2, 2)), Var("owner", (n, 2), start=None), Var("transfer", (n, 2, 2))]
    actions = [
        Action(
            "act = reshard & table[a][k][v]",
            {"table[a][k][v]": "FALSE", "transfer[b][k][v]": "TRUE"} | ({} if bug else {"owner[a][k]": "FALSE"}),
        ),
        Action(
            "act = receive & transfer[a][k][v]",
            {"transfer[a][k][v]": "FALSE", "table[a][k][v]": "TRUE", "owner[a][k]": "TRUE"},
        ),
        Action("act = put & owner[a][k]", {"table[a][k][1]": "(v = 1)", "table[a][k][2]": "(v = 2)"}),
    ]
    inputs = f"act : {{reshard, receive, put}}; a : 1..{n}; b : 1..{n}; k : 1..2; v : 1..2;"
    owners, entries = tally("owner[@i][@k]", i=n), tally("table[@i][@k][@v]", i=n, v=2)
    rest = f"INIT {every(f'{owners} = 1', k=2)}\nINVARSPEC {every(f'{owners} <= 1 & {entries} <= 1', k=2)}"
    return relational("Ivy's sharded key-value store with two keys and two values.", inputs, state, actions, rest)


def sharded_kv_twin(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n}); key: scalarset(2); value: scalarset(2);
var table, transfer: array[id] of array[key] of array[value] of boolean; owner: array[id] of array[key] of boolean;
ruleset a: id; b: id; first: key do startstate
  clear table; clear transfer; clear owner;
  for k: key do if k = first then owner[a][k] := true; else owner[b][k] := true; end; end;
end; end;
ruleset a: id; k: key; v: value do
  ruleset b: id do
    rule table[a][k][v] ==> table[a][k][v] := false; transfer[b][k][v] := true; {unless(bug, "owner[a][k] := false;")} end;
  end;
  rule transfer[a][k][v] ==> transfer[a][k][v] := false; table[a][k][v] := true; owner[a][k] := true; end;
  rule owner[a][k] ==> for w: value do table[a][k][w] := w = v; end; end;
end;
invariant forall k: key do forall a: id do
  (owner[a][k] -> forall b: id do owner[b][k] -> a = b end)
  & forall v: value do table[a][k][v] -> forall b: id do forall w: value do table[b][k][w] -> a = b & v = w end end end
end end;
"""


def raft_election(n: int, bug: bool) -> str:
    state = [
        Var("role", (n,), "{follower, candidate, leader}", "follower"),
        Var("term", (n,), "0..2", "0"),
        Var("voted", (n,)),
        Var("ballot", (n, n)),
    ]
    forget = {f"ballot[a][{voter}]": "FALSE" for voter in upto(n)}
    actions = [
        Action(
            "act = stand & role[a] != leader & term[a] < 2",
            {"role[a]": "candidate", "term[a]": "(term[a] = 0 ? 1 : 2)", "voted[a]": "TRUE", **forget},
        ),
        Action(
            "act = catch_up & term[a] < term[b]",
            {"role[a]": "follower", "term[a]": "term[b]", "voted[a]": "FALSE", **forget},
        ),
        Action(
            f"act = vote & a != b & role[b] = candidate & term[a] = term[b]{unless(bug, ' & !voted[a]')}",
            {"voted[a]": "TRUE", "ballot[b][a]": "TRUE"},
        ),
        Action(f"act = win & role[a] = candidate & {tally('ballot[a][@i]', i=n)} >= {n // 2}", {"role[a]": "leader"}),
    ]
    spec = " & ".join(tally(f"role[@i] = leader & term[@i] = {term}", i=n) + " <= 1" for term in (1, 2))
    inputs = f"act : {{stand, catch_up, vote, win}}; a : 1..{n}; b : 1..{n};"
    title = "Raft's leader election over two terms: no term has two leaders."
    return relational(title, inputs, state, actions, f"INVARSPEC {spec}")


def raft_election_twin(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n});
var role: array[id] of enum {{follower, candidate, leader}}; term: array[id] of 0..2; voted: array[id] of boolean;
  ballot: array[id] of array[id] of boolean;
function votes(a: id): 0..{n}; var sum: 0..{n};
  begin sum := 0; for b: id do if ballot[a][b] then sum := sum + 1; end; end; return sum; end;
startstate clear role; clear term; clear voted; clear ballot; end;
ruleset a: id do
  rule role[a] != leader & term[a] < 2 ==>
    role[a] := candidate; term[a] := term[a] + 1; voted[a] := true; clear ballot[a]; end;
  rule role[a] = candidate & votes(a) >= {n // 2} ==> role[a] := leader; end;
  ruleset b: id do
    rule term[a] < term[b] ==> role[a] := follower; term[a] := term[b]; voted[a] := false; clear ballot[a]; end;
    rule a != b & role[b] = candidate & term[a] = term[b]{unless(bug, " & !voted[a]")} ==>
      voted[a] := true; ballot[b][a] := true; end;
  end;
end;
invariant forall a: id do role[a] = leader ->
  forall b: id do a = b | role[b] != leader | term[a] != term[b] end end;
"""
