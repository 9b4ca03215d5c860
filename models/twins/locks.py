"""Locks, each in SMV and as a Murphi twin with the same states."""

from .unrolling import every, rows, some, tally, unless


def clh(n: int, bug: bool) -> str:
    marks, swaps = ("enqueue", "idle") if bug else ("idle", "enqueue")
    locked = "case mine = @k & marks : TRUE; mine = @k & pc = critical : FALSE; TRUE : locked[@k]; esac"
    return f"""-- The CLH queue lock. A thread that leaves takes over the node of its predecessor.
MODULE thread(first_node, tail, locked)
VAR
  pc : {{idle, enqueue, spin, critical}};
  mine : 1..{n + 1};
  pred : 1..{n + 1};
DEFINE
  marks := pc = {marks};
  swaps := pc = {swaps};
ASSIGN
  init(pc) := idle;
  init(mine) := first_node;
  init(pred) := first_node;
  next(pc) := case
      pc = idle : enqueue;
      pc = enqueue : spin;
      pc = spin & !locked[pred] : critical;
      pc = critical : idle;
      TRUE : pc;
    esac;
  next(pred) := swaps ? tail : pred;
  next(tail) := swaps ? mine : tail;
  next(mine) := pc = critical ? pred : mine;
  {rows(f"next(locked[@k]) := {locked};", k=n + 1)}

MODULE main
VAR
  tail : 1..{n + 1};
  locked : array 1..{n + 1} of boolean;
  {rows("t@i : process thread(@i, tail, locked);", i=n)}
ASSIGN
  init(tail) := {n + 1};
  {rows("init(locked[@k]) := FALSE;", k=n + 1)}
INVARSPEC {tally("t@i.pc = critical", i=n)} <= 1
"""


def clh_twin(n: int, bug: bool) -> str:
    mark, swap = "locked[me.mine] := true;", "me.pred := tail; tail := me.mine;"
    return f"""type id: scalarset({n}); node: scalarset({n + 1});
var t: array[id] of record pc: enum {{idle, enqueue, spin, critical}}; mine, pred: node; end;
  tail: node; locked: array[node] of boolean;
startstate var taken: array[node] of boolean; begin
  undefine t; clear locked; clear taken;
  for i: id do
    t[i].pc := idle;
    for k: node do if isundefined(t[i].mine) & !taken[k] then t[i].mine := k; t[i].pred := k; taken[k] := true; end; end;
  end;
  for k: node do if !taken[k] then tail := k; end; end;
end;
ruleset i: id do alias me: t[i] do
  rule me.pc = idle ==> {swap if bug else mark} me.pc := enqueue; end;
  rule me.pc = enqueue ==> {mark if bug else swap} me.pc := spin; end;
  rule me.pc = spin & !locked[me.pred] ==> me.pc := critical; end;
  rule me.pc = critical ==> locked[me.mine] := false; me.mine := me.pred; me.pc := idle; end;
end; end;
invariant forall i: id do t[i].pc = critical -> forall j: id do t[j].pc = critical -> i = j end end;
"""


def ticket(n: int, bug: bool) -> str:
    modulus = n - 1 if bug else n
    return f"""-- The ticket lock, with tickets modulo the number of threads.
MODULE thread(dispenser, serving)
VAR
  pc : {{idle, waiting, critical}};
  ticket : 0..{n - 1};
ASSIGN
  init(pc) := idle;
  init(ticket) := 0;
  next(pc) := case pc = idle : waiting; pc = waiting & ticket = serving : critical; pc = critical : idle; TRUE : pc; esac;
  next(ticket) := case pc = idle : dispenser; pc = critical : 0; TRUE : ticket; esac;
  next(dispenser) := pc = idle ? (dispenser + 1) mod {modulus} : dispenser;
  next(serving) := pc = critical ? (serving + 1) mod {modulus} : serving;

MODULE main
VAR
  dispenser : 0..{n - 1};
  serving : 0..{n - 1};
  {rows("t@i : process thread(dispenser, serving);", i=n)}
ASSIGN
  init(dispenser) := 0;
  init(serving) := 0;
INVARSPEC {tally("t@i.pc = critical", i=n)} <= 1
"""


def ticket_twin(n: int, bug: bool) -> str:
    modulus = n - 1 if bug else n
    return f"""type id: scalarset({n}); number: 0..{n - 1};
var t: array[id] of record pc: enum {{idle, waiting, critical}}; ticket: number; end; dispenser, serving: number;
startstate clear t; dispenser := 0; serving := 0; end;
ruleset i: id do alias me: t[i] do
  rule me.pc = idle ==> me.ticket := dispenser; dispenser := (dispenser + 1) % {modulus}; me.pc := waiting; end;
  rule me.pc = waiting & me.ticket = serving ==> me.pc := critical; end;
  rule me.pc = critical ==> me.ticket := 0; serving := (serving + 1) % {modulus}; me.pc := idle; end;
end; end;
invariant forall i: id do t[i].pc = critical -> forall j: id do t[j].pc = critical -> i = j end end;
"""


def szymanski(n: int, bug: bool) -> str:
    return f"""-- Szymanski's mutual exclusion with atomic tests. Lower numbers go first, so no two threads are alike.
MODULE thread(id, flag)
VAR pc : {{idle, knock, doorway, look, step_back, wait_room, shut, queue, critical, leave}};
ASSIGN
  init(pc) := idle;
  init(flag[id]) := 0;
  next(pc) := case
      pc = idle : knock;
      pc = knock & {every("flag[@j] < 3", j=n)} : doorway;
      pc = doorway : look;
      pc = look : {some("flag[@j] = 1", j=n)} ? step_back : shut;
      pc = step_back : wait_room;
      pc = wait_room & {some("flag[@j] = 4", j=n)} : shut;
      pc = shut : queue;
      pc = queue & {every(f"(@j >= id | flag[@j] < {4 if bug else 2})", j=n)} : critical;
      pc = critical : leave;
      pc = leave & {every("(@j <= id | flag[@j] in {0, 1, 4})", j=n)} : idle;
      TRUE : pc;
    esac;
  next(flag[id]) := case
      pc = idle : 1;
      pc = doorway : 3;
      pc = step_back : 2;
      pc = shut : 4;
      next(pc) = idle : 0;
      TRUE : flag[id];
    esac;

MODULE main
VAR
  flag : array 1..{n} of 0..4;
  {rows("t@i : process thread(@i, flag);", i=n)}
INVARSPEC {tally("t@i.pc = critical", i=n)} <= 1
"""


def szymanski_twin(n: int, bug: bool) -> str:
    return f"""type id: 1..{n}; -- ordered, so not a scalarset
var pc: array[id] of enum {{idle, knock, doorway, look, step_back, wait_room, shut, queue, critical, leave}};
  flag: array[id] of 0..4;
startstate clear pc; clear flag; end;
ruleset i: id do
  rule pc[i] = idle ==> flag[i] := 1; pc[i] := knock; end;
  rule pc[i] = knock & forall j: id do flag[j] < 3 end ==> pc[i] := doorway; end;
  rule pc[i] = doorway ==> flag[i] := 3; pc[i] := look; end;
  rule pc[i] = look ==> if exists j: id do flag[j] = 1 end then pc[i] := step_back; else pc[i] := shut; end; end;
  rule pc[i] = step_back ==> flag[i] := 2; pc[i] := wait_room; end;
  rule pc[i] = wait_room & exists j: id do flag[j] = 4 end ==> pc[i] := shut; end;
  rule pc[i] = shut ==> flag[i] := 4; pc[i] := queue; end;
  rule pc[i] = queue & forall j: id do j >= i | flag[j] < {4 if bug else 2} end ==> pc[i] := critical; end;
  rule pc[i] = critical ==> pc[i] := leave; end;
  rule pc[i] = leave & forall j: id do j <= i | flag[j] < 2 | flag[j] = 4 end ==> flag[i] := 0; pc[i] := idle; end;
end;
invariant forall i: id do pc[i] = critical -> forall j: id do pc[j] = critical -> i = j end end;
"""


def anderson(n: int, bug: bool) -> str:
    hand_on = rows(
        f"next(may_go[@i]) := case pc = release & slot mod {n} + 1 = @i : TRUE;"
        + unless(bug, " pc = critical & slot = @i : FALSE;")
        + " TRUE : may_go[@i]; esac;",
        i=n,
    )
    return f"""-- Anderson's array lock: each thread spins on a slot of its own, and sets the next one when it leaves.
MODULE thread(tail, may_go)
VAR
  pc : {{idle, waiting, critical, release}};
  slot : 1..{n};
ASSIGN
  init(pc) := idle;
  init(slot) := 1;
  next(pc) := case
      pc = idle : waiting;
      pc = waiting & may_go[slot] : critical;
      pc = critical : release;
      pc = release : idle;
      TRUE : pc;
    esac;
  next(slot) := case pc = idle : tail; pc = release : 1; TRUE : slot; esac;
  next(tail) := pc = idle ? tail mod {n} + 1 : tail;
  {hand_on}

MODULE main
VAR
  tail : 1..{n};
  may_go : array 1..{n} of boolean;
  {rows("t@i : process thread(tail, may_go);", i=n)}
ASSIGN
  init(tail) := 1;
  {rows("init(may_go[@i]) := @i = 1;", i=n)}
INVARSPEC {tally("t@i.pc = critical", i=n)} <= 1
"""


def anderson_twin(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n}); place: 1..{n};
var pc: array[id] of enum {{idle, waiting, critical, release}}; slot: array[id] of place;
  tail: place; may_go: array[place] of boolean;
startstate clear pc; clear slot; tail := 1; clear may_go; may_go[1] := true; end;
ruleset i: id do
  rule pc[i] = idle ==> slot[i] := tail; tail := tail % {n} + 1; pc[i] := waiting; end;
  rule pc[i] = waiting & may_go[slot[i]] ==> pc[i] := critical; end;
  rule pc[i] = critical ==> {unless(bug, "may_go[slot[i]] := false; ")}pc[i] := release; end;
  rule pc[i] = release ==> may_go[slot[i] % {n} + 1] := true; slot[i] := 1; pc[i] := idle; end;
end;
invariant forall i: id do pc[i] = critical -> forall j: id do i = j | pc[j] != critical end end;
"""
