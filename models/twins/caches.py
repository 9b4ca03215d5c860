"""Cache protocols, each in SMV and as a Murphi twin with the same states."""

from .actions import Action, Var, relational
from .unrolling import every, rows, some, tally, unless, unroll, upto


def moesi(n: int, bug: bool) -> str:
    written_back = "c@i.state = modified" if bug else "c@i.dirty"
    return f"""-- MOESI on an atomic snooping bus: one master drives it, and all caches react in the same step.
MODULE cache(is_master, op, datum, read_miss, bus_data, bus_shared)
VAR
  state : {{modified, owned, exclusive, shared, invalid}};
  data : {{none, d1, d2}};
DEFINE
  valid := state != invalid;
  dirty := state in {{modified, owned}};
  sole := state in {{modified, exclusive}};
ASSIGN
  init(state) := invalid;
  init(data) := none;
  next(state) := case
      op = store : is_master ? modified : invalid;
      op = evict & is_master : invalid;
      read_miss & is_master : bus_shared ? shared : exclusive;
      read_miss & state = modified : owned;
      read_miss & state = exclusive : shared;
      TRUE : state;
    esac;
  next(data) := case
      op = store : is_master ? datum : none;
      op = evict & is_master : none;
      read_miss & is_master : bus_data;
      TRUE : data;
    esac;

MODULE main
IVAR master : 1..{n}; op : {{load, store, evict}}; datum : {{d1, d2}};
VAR
  memory : {{none, d1, d2}};
  latest : {{none, d1, d2}};
  {rows("c@i : cache(master = @i, op, datum, read_miss, bus_data, bus_shared);", i=n)}
DEFINE
  read_miss := op = load & {some("master = @i & !c@i.valid", i=n)};
  bus_shared := {some("c@i.valid", i=n)};
  bus_data := case {" ".join(unroll("c@i.dirty : c@i.data;", i=n))} TRUE : memory; esac;
ASSIGN
  init(memory) := {{d1, d2}};
  init(latest) := memory;
  next(memory) := case {" ".join(unroll(f"op = evict & master = @i & {written_back} : c@i.data;", i=n))} TRUE : memory; esac;
  next(latest) := op = store ? datum : latest;
INVARSPEC ({some("c@i.sole", i=n)} -> {tally("c@i.valid", i=n)} = 1) & {tally("c@i.dirty", i=n)} <= 1
INVARSPEC {every("(c@i.valid -> c@i.data = latest)", i=n)} & ({some("c@i.dirty", i=n)} | memory = latest)
"""


def moesi_twin(n: int, bug: bool) -> str:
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
    datum, request = "{none, d1, d2}", "{empty, req_s, req_e}"
    state = [
        Var("cache", (n,), "{invalid, shared, exclusive}", "invalid"),
        Var("cache_data", (n,), datum, "none"),
        Var("req", (n,), request, "empty"),
        Var("gnt", (n,), "{empty, inv, gnt_s, gnt_e}", "empty"),
        Var("gnt_data", (n,), datum, "none"),
        Var("ack", (n,)),
        Var("ack_data", (n,), datum, "none"),
        Var("sharer", (n,)),
        Var("to_inv", (n,)),
        Var("granted_e"),
        Var("command", (), request, "empty"),
        Var("client", (), f"0..{n}", "0"),
        Var("memory", (), datum, None),
        Var("latest", (), datum, None),
    ]
    may_grant = "client = i & gnt[i] = empty & !granted_e"
    grant = {"gnt_data[i]": "memory", "sharer[i]": "TRUE", "command": "empty", "client": "0"}
    fill = {"cache_data[i]": "gnt_data[i]", "gnt[i]": "empty", "gnt_data[i]": "none"}
    write_back = {} if bug else {"memory": "(granted_e ? ack_data[i] : memory)"}
    actions = [
        Action("act = ask_s & req[i] = empty & cache[i] = invalid", {"req[i]": "req_s"}),
        Action("act = ask_e & req[i] = empty & cache[i] != exclusive", {"req[i]": "req_e"}),
        Action(
            "act = accept & command = empty & req[i] != empty",
            {"command": "req[i]", "client": "i", "req[i]": "empty"} | {f"to_inv[{j}]": f"sharer[{j}]" for j in upto(n)},
        ),
        Action(
            "act = send_inv & gnt[i] = empty & to_inv[i] & (command = req_e | command = req_s & granted_e)",
            {"gnt[i]": "inv", "to_inv[i]": "FALSE"},
        ),
        Action(
            "act = send_ack & gnt[i] = inv & !ack[i]",
            {
                "gnt[i]": "empty",
                "ack[i]": "TRUE",
                "ack_data[i]": "(cache[i] = exclusive ? cache_data[i] : none)",
                "cache[i]": "invalid",
                "cache_data[i]": "none",
            },
        ),
        Action(
            "act = take_ack & ack[i] & command != empty",
            {"ack[i]": "FALSE", "ack_data[i]": "none", "sharer[i]": "FALSE", "granted_e": "FALSE"} | write_back,
        ),
        Action(f"act = give & command = req_s & {may_grant}", grant | {"gnt[i]": "gnt_s"}),
        Action(
            f"act = give & command = req_e & {may_grant} & !{some('sharer[@j]', j=n)}",
            grant | {"gnt[i]": "gnt_e", "granted_e": "TRUE"},
        ),
        Action("act = take & gnt[i] = gnt_s", fill | {"cache[i]": "shared"}),
        Action("act = take & gnt[i] = gnt_e", fill | {"cache[i]": "exclusive"}),
        Action("act = store & cache[i] = exclusive", {"cache_data[i]": "d", "latest": "d"}),
    ]
    inputs = (
        f"act : {{ask_s, ask_e, accept, send_inv, send_ack, take_ack, give, take, store}}; i : 1..{n}; d : {{d1, d2}};"
    )
    rest = f"""INIT memory != none & latest = memory
INVARSPEC {some("cache[@i] = exclusive", i=n)} -> {tally("cache[@i] != invalid", i=n)} = 1
INVARSPEC (granted_e | memory = latest) & {every("(cache[@i] != invalid -> cache_data[@i] = latest)", i=n)}"""
    return relational("German's directory protocol with two data values.", inputs, state, actions, rest)


def german_data_twin(n: int, bug: bool) -> str:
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
  rule me.ack & command != no_req ==> {unless(bug, "if granted_e then memory := me.ack_data; end;")}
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
    return f"""-- The Dragon protocol: a write updates the other copies. `fresh` says that a copy has the latest value.
MODULE cache(is_master, op, miss, others_have, source_is_fresh)
VAR
  state : {{absent, exclusive, shared_clean, shared_dirty, modified}};
  fresh : boolean;
DEFINE
  present := state != absent;
  dirty := state in {{shared_dirty, modified}};
ASSIGN
  init(state) := absent;
  init(fresh) := FALSE;
  next(state) := case
      is_master & op = evict : absent;
      is_master & op = store : others_have ? shared_dirty : modified;
      is_master & miss : others_have ? shared_clean : exclusive;
      op = store & present : shared_clean;
      miss & state = exclusive : shared_clean;
      miss & state = modified : {"shared_clean" if bug else "shared_dirty"};
      TRUE : state;
    esac;
  next(fresh) := case
      is_master & op = evict : FALSE;
      op = store : is_master | present;
      is_master & miss : source_is_fresh;
      TRUE : fresh;
    esac;

MODULE main
IVAR master : 1..{n}; op : {{load, store, evict}};
VAR
  memory_is_fresh : boolean;
  {rows("c@i : cache(master = @i, op, miss, others_have, source_is_fresh);", i=n)}
DEFINE
  miss := op = load & {some("master = @i & !c@i.present", i=n)};
  others_have := {some("master != @i & c@i.present", i=n)};
  source_is_fresh := {some("c@i.dirty", i=n)} ? {some("c@i.dirty & c@i.fresh", i=n)} : memory_is_fresh;
ASSIGN
  init(memory_is_fresh) := TRUE;
  next(memory_is_fresh) := case
      op = store : FALSE;
      op = evict & {some("master = @i & c@i.dirty", i=n)} : source_is_fresh;
      TRUE : memory_is_fresh;
    esac;
INVARSPEC {every("(c@i.present -> c@i.fresh)", i=n)}
"""


def dragon_twin(n: int, bug: bool) -> str:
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
