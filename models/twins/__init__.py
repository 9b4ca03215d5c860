"""The models in Murphi, with the same states as in SMV. Undefined stands for SMV's 0 or `none`."""

from collections.abc import Callable

from . import caches, distributed, locks

Writer = Callable[[int, bool], str]
"""From the size, and whether to plant a fault."""

PROTOCOLS: dict[str, Writer] = {
    "two-phase-commit": distributed.two_phase_commit,
    "lock-server": distributed.lock_server,
    "ricart-agrawala": distributed.ricart_agrawala,
    "paxos": distributed.paxos,
    "sharded-kv": distributed.sharded_kv,
    "raft-election": distributed.raft_election,
    "moesi": caches.moesi,
    "german-data": caches.german_data,
    "dragon": caches.dragon,
    "clh": locks.clh,
    "ticket": locks.ticket,
    "szymanski": locks.szymanski,
    "anderson": locks.anderson,
}
