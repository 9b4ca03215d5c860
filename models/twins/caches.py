"""Cache protocols."""


def moesi(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n}); value: scalarset(2);
var c: array[id] of record state: enum {{invalid, modified, owned, exclusive, shared}}; data: value; end; memory, latest: value;
function dirty(i: id): boolean; begin return c[i].state = modified | c[i].state = owned; end;
ruleset d: value do startstate undefine c; for i: id do c[i].state := invalid; end; memory := d; latest := d; end; end;
ruleset i: id do
  rule c[i].state = invalid ==>
    c[i].data := memory;
    for j: id do
      if dirty(j) then c[i].data := c[j].data; c[j].state := owned; elsif c[j].state = exclusive then c[j].state := shared; end;
    end;
    if exists j: id do c[j].state != invalid end then c[i].state := shared; else c[i].state := exclusive; end; end;
  ruleset d: value do
    rule true ==> undefine c; for j: id do c[j].state := invalid; end; c[i].state := modified; c[i].data := d; latest := d; end;
  end;
  rule c[i].state != invalid ==>
    if {"c[i].state = modified" if bug else "dirty(i)"} then memory := c[i].data; end;
    c[i].state := invalid; undefine c[i].data; end;
end;
invariant forall i: id do dirty(i) | c[i].state = exclusive ->
  forall j: id do i = j | c[j].state = invalid | c[i].state = owned & c[j].state = shared end end;
invariant forall i: id do c[i].state = invalid | c[i].data = latest end & (exists i: id do dirty(i) end | memory = latest);
"""


def german_data(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n}); value: scalarset(2); request: enum {{no_req, req_s, req_e}};
var c: array[id] of record
    cache: enum {{invalid, shared, exclusive}}; req: request; gnt: enum {{no_gnt, inv, gnt_s, gnt_e}};
    ack, sharer, to_inv: boolean; cache_data, gnt_data, ack_data: value; end;
  granted_e: boolean; command: request; client: id; memory, latest: value;
ruleset d: value do startstate
  clear c; for i: id do undefine c[i].cache_data; undefine c[i].gnt_data; undefine c[i].ack_data; end;
  granted_e := false; command := no_req; undefine client; memory := d; latest := d;
end; end;
ruleset i: id do alias me: c[i] do
  rule me.req = no_req & me.cache = invalid ==> me.req := req_s; end;
  rule me.req = no_req & me.cache != exclusive ==> me.req := req_e; end;
  rule command = no_req & me.req != no_req ==>
    command := me.req; client := i; me.req := no_req; for j: id do c[j].to_inv := c[j].sharer; end; end;
  rule me.gnt = no_gnt & me.to_inv & (command = req_e | command = req_s & granted_e) ==> me.gnt := inv; me.to_inv := false; end;
  rule me.gnt = inv & !me.ack ==> if me.cache = exclusive then me.ack_data := me.cache_data; end;
    me.gnt := no_gnt; me.ack := true; me.cache := invalid; undefine me.cache_data; end;
  rule me.ack & command != no_req ==> {"" if bug else "if granted_e then memory := me.ack_data; end;"}
    me.ack := false; undefine me.ack_data; me.sharer := false; granted_e := false; end;
  rule command != no_req & client = i & me.gnt = no_gnt & !granted_e & (command = req_s | forall j: id do !c[j].sharer end) ==>
    if command = req_s then me.gnt := gnt_s; else me.gnt := gnt_e; granted_e := true; end;
    me.gnt_data := memory; me.sharer := true; command := no_req; undefine client; end;
  rule me.gnt = gnt_s | me.gnt = gnt_e ==> if me.gnt = gnt_s then me.cache := shared; else me.cache := exclusive; end;
    me.cache_data := me.gnt_data; me.gnt := no_gnt; undefine me.gnt_data; end;
  ruleset d: value do rule me.cache = exclusive ==> me.cache_data := d; latest := d; end; end;
end; end;
invariant forall i: id do c[i].cache = exclusive -> forall j: id do i = j | c[j].cache = invalid end end;
invariant (granted_e | memory = latest) & forall i: id do c[i].cache = invalid | c[i].cache_data = latest end;
"""


def dragon(n: int, bug: bool) -> str:
    return f"""type id: scalarset({n});
var state: array[id] of enum {{absent, exclusive, shared_clean, shared_dirty, modified}};
  fresh: array[id] of boolean; memory_is_fresh: boolean;
function dirty(i: id): boolean; begin return state[i] = shared_dirty | state[i] = modified; end;
function others_have(i: id): boolean; begin return exists j: id do j != i & state[j] != absent end; end;
function source_is_fresh(): boolean; begin
  return exists j: id do dirty(j) end ? exists j: id do dirty(j) & fresh[j] end : memory_is_fresh; end;
startstate clear state; clear fresh; memory_is_fresh := true; end;
ruleset i: id do
  rule state[i] = absent ==> fresh[i] := source_is_fresh();
    for j: id do
      if state[j] = exclusive then state[j] := shared_clean; end;
      if state[j] = modified then state[j] := {"shared_clean" if bug else "shared_dirty"}; end;
    end;
    state[i] := others_have(i) ? shared_clean : exclusive; end;
  rule begin
    for j: id do if state[j] != absent then state[j] := shared_clean; fresh[j] := true; end; end;
    state[i] := others_have(i) ? shared_dirty : modified; fresh[i] := true; memory_is_fresh := false; end;
  rule state[i] != absent ==>
    if dirty(i) then memory_is_fresh := source_is_fresh(); end; state[i] := absent; fresh[i] := false; end;
end;
invariant forall i: id do state[i] != absent -> fresh[i] end;
"""
