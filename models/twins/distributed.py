"""Distributed algorithms."""


def two_phase_commit(n: int, bug: bool) -> str:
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
    return f"""type id: scalarset({n});
var lock_msg, grant_msg, unlock_msg, holds: array[id] of boolean; free: boolean;
startstate clear lock_msg; clear grant_msg; clear unlock_msg; clear holds; free := true; end;
ruleset c: id do
  rule true ==> lock_msg[c] := true; end;
  rule free & lock_msg[c] ==> free := false; lock_msg[c] := false; grant_msg[c] := true; end;
  rule grant_msg[c] ==> holds[c] := true; {"" if bug else "grant_msg[c] := false;"} end;
  rule holds[c] ==> holds[c] := false; unlock_msg[c] := true; end;
  rule unlock_msg[c] ==> unlock_msg[c] := false; free := true; end;
end;
invariant forall i: id do holds[i] -> forall j: id do holds[j] -> i = j end end;
"""


def ricart_agrawala(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n});
var requested, replied: array[id] of array[id] of boolean; holds: array[id] of boolean;
startstate clear requested; clear replied; clear holds; end;
ruleset a: id do
  ruleset b: id do
    rule a != b & !requested[a][b] ==> requested[a][b] := true; end;
    rule requested[a][b] & !replied[a][b] & !holds[b]{"" if bug else " & !replied[b][a]"} ==>
      requested[a][b] := false; replied[a][b] := true; end;
  end;
  rule forall j: id do a = j | replied[a][j] end ==> holds[a] := true; end;
  rule holds[a] ==> holds[a] := false; for j: id do replied[a][j] := false; end; end;
end;
invariant forall i: id do holds[i] -> forall j: id do holds[j] -> i = j end end;
"""


def paxos(n: int, bug: bool) -> str:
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
      rule m2a[b][v]{"" if bug else " & me.max_bal <= b"} ==>
        me.max_bal := b; me.vote_bal := b; me.vote_val := v; me.m2b[b][v] := true; end;
    end;
  end; end;
end;
invariant exists v: value do forall b: ballot do !chosen(b, v) end end;
"""


def sharded_kv(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n}); key: scalarset(2); value: scalarset(2);
var table, transfer: array[id] of array[key] of array[value] of boolean; owner: array[id] of array[key] of boolean;
ruleset a: id; b: id; first: key do startstate
  clear table; clear transfer; clear owner;
  for k: key do if k = first then owner[a][k] := true; else owner[b][k] := true; end; end;
end; end;
ruleset a: id; k: key; v: value do
  ruleset b: id do
    rule table[a][k][v] ==> table[a][k][v] := false; transfer[b][k][v] := true; {"" if bug else "owner[a][k] := false;"} end;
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
    rule a != b & role[b] = candidate & term[a] = term[b]{"" if bug else " & !voted[a]"} ==>
      voted[a] := true; ballot[b][a] := true; end;
  end;
end;
invariant forall a: id do role[a] = leader ->
  forall b: id do a = b | role[b] != leader | term[a] != term[b] end end;
"""
