-- Treiber's lock-free stack with Michael's hazard pointers, for N threads and a heap of NODES nodes.
-- With BUG = 1 a pop does not read the top again after publishing its hazard pointer.
const N: 2;
const NODES: 2;
const VALUES: 2;
const BUG: 0;

type
  Thread: scalarset(N);
  Node: scalarset(NODES);
  Value: scalarset(VALUES);
  Pointer: record target: Node; end; -- in a record, so that null (undefined) can be copied
  Cell: record held: Value; end;

var
  top: Pointer;
  below: array [Node] of Pointer;
  value: array [Node] of Value;
  retired_by: array [Node] of Thread;
  hazard, node, other: array [Thread] of Pointer;
  pc: array [Thread] of enum {
    idle, push_read, push_swap, pop_read, pop_protect, pop_check, pop_below, pop_swap, pop_value, scanning, done };
  unread: array [Thread] of array [Thread] of boolean;
  spared: array [Thread] of array [Node] of boolean;
  model: array [1 .. NODES] of Cell;
  due: array [Thread] of Cell;

function is_top(p: Pointer): boolean;
begin return isundefined(p.target) ? isundefined(top.target) : (!isundefined(top.target) & top.target = p.target); end;
function retired(n: Node; t: Thread): boolean; begin return !isundefined(retired_by[n]) & retired_by[n] = t; end;
function holds(n: Node; c: Cell): boolean;
begin return isundefined(c.held) ? isundefined(value[n]) : (!isundefined(value[n]) & value[n] = c.held); end;

startstate begin
  for t: Thread do
    pc[t] := idle;
    for u: Thread do unread[t][u] := false; end;
    for n: Node do spared[t][n] := false; end;
  end;
end;

ruleset t: Thread do
  ruleset n: Node; v: Value do
    rule "allocate" pc[t] = idle & isundefined(value[n]) ==> begin value[n] := v; node[t].target := n; pc[t] := push_read; end;
  end;
  rule "link" pc[t] = push_read ==> begin other[t] := top; below[node[t].target] := top; pc[t] := push_swap; end;
  rule "push_swap" pc[t] = push_swap ==> begin
    if is_top(other[t]) then
      for k: 1 .. NODES do if k < NODES then model[NODES - k + 1] := model[NODES - k]; end; end;
      model[1].held := value[node[t].target]; top := node[t]; undefine node[t]; pc[t] := done;
    else pc[t] := push_read;
    end;
    undefine other[t];
  end;

  rule "start_pop" pc[t] = idle ==> begin pc[t] := pop_read; end;
  rule "read_top" pc[t] = pop_read ==> begin node[t] := top; pc[t] := isundefined(top.target) ? done : pop_protect; end;
  rule "protect" pc[t] = pop_protect ==> begin hazard[t] := node[t]; pc[t] := BUG = 1 ? pop_below : pop_check; end;
  rule "validate" pc[t] = pop_check ==> begin
    if is_top(node[t]) then pc[t] := pop_below; else undefine node[t]; pc[t] := pop_read; end;
  end;
  rule "read_below" pc[t] = pop_below ==> begin other[t] := below[node[t].target]; pc[t] := pop_swap; end;
  rule "pop_swap" pc[t] = pop_swap ==> begin
    if is_top(node[t]) then
      top := other[t]; pc[t] := pop_value; due[t] := model[1];
      for k: 1 .. NODES do if k < NODES then model[k] := model[k + 1]; else undefine model[k]; end; end;
    else undefine node[t]; pc[t] := pop_read;
    end;
    undefine other[t];
  end;
  rule "retire" pc[t] = pop_value ==> begin
    retired_by[node[t].target] := t; undefine node[t]; undefine due[t]; pc[t] := done;
  end;
  rule "finish" pc[t] = done ==> begin undefine hazard[t]; pc[t] := idle; end;

  rule "start_scan" pc[t] = idle & exists n: Node do retired(n, t) end ==> begin
    pc[t] := scanning;
    for u: Thread do unread[t][u] := u != t; end;
  end;
  ruleset u: Thread do rule "read_hazard" unread[t][u] ==> begin
    unread[t][u] := false;
    if !isundefined(hazard[u].target) & retired(hazard[u].target, t) then spared[t][hazard[u].target] := true; end;
  end; end;
  rule "free" pc[t] = scanning & forall u: Thread do !unread[t][u] end ==> begin
    pc[t] := done;
    for n: Node do
      if retired(n, t) & !spared[t][n] then undefine value[n]; undefine below[n]; undefine retired_by[n]; end;
      spared[t][n] := false;
    end;
  end;
end;

invariant "safe"
  (isundefined(top.target) ? isundefined(model[1].held)
    : (!isundefined(value[top.target]) & holds(top.target, model[1]) & isundefined(retired_by[top.target])))
  & forall t: Thread do pc[t] = pop_value -> holds(node[t].target, due[t]) end;
