"""Locks."""


def clh(n: int, bug: bool) -> str:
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
    return f"""type id: scalarset({n}); place: 1..{n};
var pc: array[id] of enum {{idle, waiting, critical, release}}; slot: array[id] of place;
  tail: place; may_go: array[place] of boolean;
startstate clear pc; clear slot; tail := 1; clear may_go; may_go[1] := true; end;
ruleset i: id do
  rule pc[i] = idle ==> slot[i] := tail; tail := tail % {n} + 1; pc[i] := waiting; end;
  rule pc[i] = waiting & may_go[slot[i]] ==> pc[i] := critical; end;
  rule pc[i] = critical ==> {"" if bug else "may_go[slot[i]] := false; "}pc[i] := release; end;
  rule pc[i] = release ==> may_go[slot[i] % {n} + 1] := true; slot[i] := 1; pc[i] := idle; end;
end;
invariant forall i: id do pc[i] = critical -> forall j: id do i = j | pc[j] != critical end end;
"""
