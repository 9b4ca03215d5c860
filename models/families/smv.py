"""The families in SMV. With `bug`, each has one symmetric fault that breaks its invariant."""


def each(n: int, line: str, sep: str = "\n") -> str:
    """`line` once per index, with # standing for the index."""
    return sep.join(line.replace("#", str(i)) for i in range(1, n + 1))


def mutex(n: int, bug: bool) -> str:
    return f"""-- Token mutual exclusion: only the holder of the token may enter.
MODULE worker(id, token)
VAR state : {{idle, trying, critical}};
ASSIGN
  init(state) := idle;
  next(state) := case
      state = idle : trying;
      state = trying & token = id : critical;
      state = critical : idle;
      TRUE : state;
    esac;
  next(token) := case state = {"trying" if bug else "critical"} : 1..{n}; TRUE : token; esac;

MODULE main
VAR
  token : 1..{n};
{each(n, "  p# : process worker(#, token);")}
INVARSPEC count({each(n, "p#.state = critical", ", ")}) <= 1
"""


def readers_writers(n: int, bug: bool) -> str:
    return f"""-- Readers share the memory, a writer holds it alone: {n} of each.
MODULE reader(blocked)
VAR state : {{idle, trying, reading}};
ASSIGN
  init(state) := idle;
  next(state) := case
      state = idle : trying;
      state = trying & !blocked : reading;
      state = reading : idle;
      TRUE : state;
    esac;

MODULE writer(blocked)
VAR state : {{idle, trying, writing}};
ASSIGN
  init(state) := idle;
  next(state) := case
      state = idle : trying;
      state = trying & !blocked : writing;
      state = writing : idle;
      TRUE : state;
    esac;

MODULE main
VAR
{each(n, "  r# : process reader(some_writer);")}
{each(n, "  w# : process writer(some_writer" + ("" if bug else " | some_reader") + ");")}
DEFINE
  some_reader := {each(n, "r#.state = reading", " | ")};
  some_writer := {each(n, "w#.state = writing", " | ")};
INVARSPEC !(some_reader & some_writer) & count({each(n, "w#.state = writing", ", ")}) <= 1
"""


def peterson(n: int, bug: bool) -> str:
    return f"""-- Peterson's filter lock: a process climbs {n - 1} levels, and each level holds back its last arrival.
MODULE climber(id, levels, victim)
VAR pc : {{idle, announce, waiting, critical}};
DEFINE
  level := levels[id];
  alone := count({each(n, "levels[#] >= level", ", ")}) {"<= 2" if bug else "= 1"};
  displaced := {each(n - 1, "level = # & victim[#] != id", " | ")};
  passes := pc = waiting & (displaced | alone);
ASSIGN
  init(pc) := idle;
  init(levels[id]) := 0;
  next(pc) := case
      pc = idle : announce;
      pc = announce : waiting;
      passes & level = {n - 1} : critical;
      passes : announce;
      pc = critical : idle;
      TRUE : pc;
    esac;
  next(levels[id]) := case
      pc = idle : 1;
      passes & level < {n - 1} : level + 1;
      pc = critical : 0;
      TRUE : level;
    esac;
{each(n - 1, "  next(victim[#]) := case pc = announce & level = # : id; TRUE : victim[#]; esac;")}

MODULE main
VAR
  victim : array 1..{n - 1} of 0..{n};
  levels : array 1..{n} of 0..{n - 1};
{each(n, "  p# : process climber(#, levels, victim);")}
ASSIGN
{each(n - 1, "  init(victim[#]) := 0;")}
INVARSPEC count({each(n, "p#.pc = critical", ", ")}) <= 1
"""


def german(n: int, bug: bool) -> str:
    return f"""-- German's directory protocol. Each process is one cache together with the home node's rules for it.
MODULE client(id, act, command, current, exclusive, sharer, invalidate, some_sharer)
VAR
  cache : {{invalid, shared, owned}};
  request : {{empty, req_shared, req_owned}};
  grant : {{empty, inv, gnt_shared, gnt_owned}};
  ack : boolean;
DEFINE
  ask_shared := act = a_ask_shared & request = empty & cache = invalid;
  ask_owned := act = a_ask_owned & request = empty & cache != owned;
  accept := act = a_accept & command = empty & request != empty;
  send_inv := act = a_send_inv & grant = empty & invalidate[id]
    & (command = req_owned | command = req_shared & exclusive);
  take_ack := act = a_take_ack & ack & command != empty;
  may_grant := act = a_grant & current = id & grant = empty & !exclusive;
  give_shared := may_grant & command = req_shared;
  give_owned := may_grant & command = req_owned{"" if bug else " & !some_sharer"};
  take_inv := act = a_receive & grant = inv & !ack;
  take_shared := act = a_receive & grant = gnt_shared;
  take_owned := act = a_receive & grant = gnt_owned;
ASSIGN
  init(cache) := invalid;
  init(request) := empty;
  init(grant) := empty;
  init(ack) := FALSE;
  init(sharer[id]) := FALSE;
  init(invalidate[id]) := FALSE;
  next(cache) := case take_inv : invalid; take_shared : shared; take_owned : owned; TRUE : cache; esac;
  next(request) := case ask_shared : req_shared; ask_owned : req_owned; accept : empty; TRUE : request; esac;
  next(grant) := case
      send_inv : inv;
      give_shared : gnt_shared;
      give_owned : gnt_owned;
      take_inv | take_shared | take_owned : empty;
      TRUE : grant;
    esac;
  next(ack) := case take_inv : TRUE; take_ack : FALSE; TRUE : ack; esac;
  next(command) := case accept : request; give_shared | give_owned : empty; TRUE : command; esac;
  next(current) := case accept : id; give_shared | give_owned : 0; TRUE : current; esac;
  next(exclusive) := case give_owned : TRUE; take_ack : FALSE; TRUE : exclusive; esac;
  next(sharer[id]) := case give_shared | give_owned : TRUE; take_ack : FALSE; TRUE : sharer[id]; esac;
{each(n, "  next(invalidate[#]) := case accept : sharer[#]; send_inv & id = # : FALSE; TRUE : invalidate[#]; esac;")}

MODULE main
IVAR act : {{a_ask_shared, a_ask_owned, a_accept, a_send_inv, a_take_ack, a_grant, a_receive}};
VAR
  command : {{empty, req_shared, req_owned}};
  current : 0..{n};
  exclusive : boolean;
  sharer : array 1..{n} of boolean;
  invalidate : array 1..{n} of boolean;
{each(n, "  c# : process client(#, act, command, current, exclusive, sharer, invalidate, some_sharer);")}
DEFINE
  some_sharer := {each(n, "sharer[#]", " | ")};
  owners := count({each(n, "c#.cache = owned", ", ")});
  holders := count({each(n, "c#.cache != invalid", ", ")});
ASSIGN
  init(command) := empty;
  init(current) := 0;
  init(exclusive) := FALSE;
INVARSPEC owners = 0 | holders = 1
"""


def mcs(n: int, bug: bool) -> str:
    next_locked = (
        "  next(locked[#]) := case pc = test & pred != 0 & id = # : TRUE;"
        " passes_on & succ[id] = # : FALSE; TRUE : locked[#]; esac;"
    )
    return f"""-- The MCS queue lock, with its real pointers between processes. 0 is the null pointer.
MODULE node(id, tail, succ, locked)
VAR
  pc : {{idle, test, link, spin, critical, release, handover}};
  pred : 0..{n};
DEFINE passes_on := pc = handover & succ[id] != 0;
ASSIGN
  init(pc) := idle;
  init(pred) := 0;
  init(succ[id]) := 0;
  init(locked[id]) := FALSE;
  next(pc) := case
      pc = idle : test;
      pc = test & pred = 0 : critical;
      pc = test : link;
      pc = link : spin;
      pc = spin & !locked[id] : critical;
      pc = critical & succ[id] = 0 : release;
      pc = critical : handover;
      pc = release & tail = id : idle;
      pc = release : handover;
      passes_on : idle;
      TRUE : pc;
    esac;
  next(pred) := case pc = idle : tail; pc = link : 0; TRUE : pred; esac;
  next(tail) := case pc = idle : id; pc = release{"" if bug else " & tail = id"} : 0; TRUE : tail; esac;
{each(n, "  next(succ[#]) := case pc = link & pred = # : id; passes_on & id = # : 0; TRUE : succ[#]; esac;")}
{each(n, next_locked)}

MODULE main
VAR
  tail : 0..{n};
  succ : array 1..{n} of 0..{n};
  locked : array 1..{n} of boolean;
{each(n, "  p# : process node(#, tail, succ, locked);")}
ASSIGN init(tail) := 0;
INVARSPEC count({each(n, "p#.pc = critical", ", ")}) <= 1
"""


def philosophers(n: int, bug: bool) -> str:
    seats = "\n".join(f"  p{i} : process philosopher(fork[{i}], fork[{i % n + 1}]);" for i in range(1, n + 1))
    apart = " & ".join(f"!(p{i}.state = eating & p{i % n + 1}.state = eating)" for i in range(1, n + 1))
    return f"""-- Dining philosophers on a ring: the symmetry is rotation only.
MODULE philosopher(left, right)
VAR state : {{thinking, hungry, has_left, eating}};
ASSIGN
  init(state) := thinking;
  next(state) := case
      state = thinking : hungry;
      state = hungry & !left : has_left;
      state = has_left{"" if bug else " & !right"} : eating;
      state = eating : thinking;
      TRUE : state;
    esac;
  next(left) := case state = hungry : TRUE; state = eating : FALSE; TRUE : left; esac;
  next(right) := case state = has_left : TRUE; state = eating : FALSE; TRUE : right; esac;

MODULE main
VAR
  fork : array 1..{n} of boolean;
{seats}
ASSIGN
{each(n, "  init(fork[#]) := FALSE;")}
INVARSPEC {apart}
"""


MODELS = {
    "mutex": mutex,
    "readers-writers": readers_writers,
    "peterson": peterson,
    "german": german,
    "mcs": mcs,
    "philosophers": philosophers,
}
WANTS_AND_GETS = {
    "mutex": ("p1.state = trying", "p1.state = critical"),
    "readers-writers": ("w1.state = trying", "w1.state = writing"),
    "peterson": ("p1.pc = announce", "p1.pc = critical"),
    "german": ("c1.request = req_owned", "c1.cache = owned"),
    "mcs": ("p1.pc = test", "p1.pc = critical"),
    "philosophers": ("p1.state = hungry", "p1.state = eating"),
}


def with_liveness(family: str, model: str) -> str:
    """`model` with every process scheduled fairly, asking in CTL and in LTL whether the first one can starve."""
    wants, gets = WANTS_AND_GETS[family]
    fair = model.replace("\n\nMODULE", "\nFAIRNESS running\n\nMODULE")
    return f"{fair}SPEC AG ({wants} -> AF {gets})\nSPEC AG ({wants} -> EF {gets})\nLTLSPEC G ({wants} -> F {gets})\n"
