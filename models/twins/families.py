"""The first families, which have no faulty form here. A ring has no scalarset, so the philosophers are missing."""

MODELS = {
    "mutex": """
type id: scalarset(N);
var token: id; state: array[id] of enum {idle, trying, critical};
ruleset t: id do startstate token := t; for i: id do state[i] := idle; end; end; end;
ruleset i: id do
  rule state[i] = idle ==> state[i] := trying; end;
  rule state[i] = trying & token = i ==> state[i] := critical; end;
  ruleset t: id do rule state[i] = critical ==> state[i] := idle; token := t; end; end;
end;
invariant forall i: id do state[i] = critical -> forall j: id do i = j | state[j] != critical end end;
""",
    "readers-writers": """
type rid: scalarset(N); wid: scalarset(N); phase: enum {idle, trying, inside};
var r: array[rid] of phase; w: array[wid] of phase;
startstate for i: rid do r[i] := idle; end; for i: wid do w[i] := idle; end; end;
ruleset i: rid do
  rule r[i] = idle ==> r[i] := trying; end;
  rule r[i] = trying & forall j: wid do w[j] != inside end ==> r[i] := inside; end;
  rule r[i] = inside ==> r[i] := idle; end;
end;
ruleset i: wid do
  rule w[i] = idle ==> w[i] := trying; end;
  rule w[i] = trying & forall j: wid do w[j] != inside end & forall j: rid do r[j] != inside end ==> w[i] := inside; end;
  rule w[i] = inside ==> w[i] := idle; end;
end;
invariant forall i: wid do w[i] = inside ->
  forall j: wid do i = j | w[j] != inside end & forall j: rid do r[j] != inside end end;
""",
    "peterson": """
type id: scalarset(N);
var level: array[id] of 0..N-1; pc: array[id] of enum {idle, announce, waiting, critical}; victim: array[1..N-1] of id;
startstate undefine victim; for i: id do level[i] := 0; pc[i] := idle; end; end;
ruleset i: id do
  rule pc[i] = idle ==> level[i] := 1; pc[i] := announce; end;
  rule pc[i] = announce ==> victim[level[i]] := i; pc[i] := waiting; end;
  rule pc[i] = waiting & (victim[level[i]] != i | forall j: id do i = j | level[j] < level[i] end) ==>
    if level[i] = N-1 then pc[i] := critical; else level[i] := level[i] + 1; pc[i] := announce; end; end;
  rule pc[i] = critical ==> level[i] := 0; pc[i] := idle; end;
end;
invariant forall i: id do pc[i] = critical -> forall j: id do i = j | pc[j] != critical end end;
""",
    "german": """
type id: scalarset(N); req: enum {no_req, req_shared, req_owned};
var c: array[id] of record
    cache: enum {invalid, shared, owned}; request: req; grant: enum {no_gnt, inv, gnt_shared, gnt_owned};
    ack: boolean; sharer: boolean; invalidate: boolean; end;
  command: req; current: id; exclusive: boolean;
startstate for i: id do clear c[i]; end; command := no_req; undefine current; exclusive := false; end;
ruleset i: id do alias m: c[i] do
  rule m.request = no_req & m.cache = invalid ==> m.request := req_shared; end;
  rule m.request = no_req & m.cache != owned ==> m.request := req_owned; end;
  rule command = no_req & m.request != no_req ==> command := m.request; current := i; m.request := no_req;
    for j: id do c[j].invalidate := c[j].sharer; end; end;
  rule m.grant = no_gnt & m.invalidate & (command = req_owned | command = req_shared & exclusive) ==>
    m.grant := inv; m.invalidate := false; end;
  rule m.ack & command != no_req ==> m.ack := false; m.sharer := false; exclusive := false; end;
  rule command = req_shared & current = i & m.grant = no_gnt & !exclusive ==>
    m.grant := gnt_shared; m.sharer := true; command := no_req; undefine current; end;
  rule command = req_owned & current = i & m.grant = no_gnt & !exclusive & forall j: id do !c[j].sharer end ==>
    m.grant := gnt_owned; m.sharer := true; exclusive := true; command := no_req; undefine current; end;
  rule m.grant = inv & !m.ack ==> m.grant := no_gnt; m.ack := true; m.cache := invalid; end;
  rule m.grant = gnt_shared ==> m.grant := no_gnt; m.cache := shared; end;
  rule m.grant = gnt_owned ==> m.grant := no_gnt; m.cache := owned; end;
end; end;
invariant forall i: id do c[i].cache = owned -> forall j: id do i = j | c[j].cache = invalid end end;
""",
    "mcs": """
type id: scalarset(N);
var p: array[id] of record
    pc: enum {idle, test, link, spin, critical, release, handover}; locked: boolean; pred: id; succ: id; end;
  tail: id;
startstate undefine tail; for i: id do undefine p[i]; p[i].pc := idle; p[i].locked := false; end; end;
ruleset i: id do alias m: p[i] do
  rule m.pc = idle ==> if !isundefined(tail) then m.pred := tail; end; tail := i; m.pc := test; end;
  rule m.pc = test ==> if isundefined(m.pred) then m.pc := critical; else m.locked := true; m.pc := link; end; end;
  rule m.pc = link ==> p[m.pred].succ := i; undefine m.pred; m.pc := spin; end;
  rule m.pc = spin & !m.locked ==> m.pc := critical; end;
  rule m.pc = critical ==> if isundefined(m.succ) then m.pc := release; else m.pc := handover; end; end;
  rule m.pc = release ==> if tail = i then undefine tail; m.pc := idle; else m.pc := handover; end; end;
  rule m.pc = handover & !isundefined(m.succ) ==> p[m.succ].locked := false; undefine m.succ; m.pc := idle; end;
end; end;
invariant forall i: id do p[i].pc = critical -> forall j: id do i = j | p[j].pc != critical end end;
""",
}


def model(family: str, n: int) -> str:
    return f"const N: {n};{MODELS[family]}"
