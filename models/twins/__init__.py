"""The benchmark models, at any size."""

from collections.abc import Callable

from . import caches, distributed, locks

Writer = Callable[[int, bool], str]
"""From the size, and whether to plant a fault."""

PROTOCOLS: dict[str, tuple[Writer, Writer]] = {
    "two-phase-commit": (distributed.two_phase_commit, distributed.two_phase_commit_twin),
    "lock-server": (distributed.lock_server, distributed.lock_server_twin),
    "ricart-agrawala": (distributed.ricart_agrawala, distributed.ricart_agrawala_twin),
    "paxos": (distributed.paxos, distributed.paxos_twin),
    "sharded-kv": (distributed.sharded_kv, distributed.sharded_kv_twin),
    "raft-election": (distributed.raft_election, distributed.raft_election_twin),
    "moesi": (caches.moesi, caches.moesi_twin),
    "german-data": (caches.german_data, caches.german_data_twin),
    "dragon": (caches.dragon, caches.dragon_twin),
    "clh": (locks.clh, locks.clh_twin),
    "ticket": (locks.ticket, locks.ticket_twin),
    "szymanski": (locks.szymanski, locks.szymanski_twin),
    "anderson": (locks.anderson, locks.anderson_twin),
}
"""Each in SMV and in Murphi, where undefined stands for SMV's 0 or `none`."""
