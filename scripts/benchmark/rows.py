"""The problems that are measured."""

import json
import shutil
from pathlib import Path

from .lab import Lab
from .tools import Abc, NuSMV, Problem, Tool

FAMILIES = {"mutex": 200, "german": 6, "peterson": 10, "mcs": 8, "readers-writers": 200, "philosophers": 20}
PROTOCOLS = {
    "two-phase-commit": 16,
    "lock-server": 64,
    "ricart-agrawala": 8,
    "paxos": 4,
    "sharded-kv": 64,
    "raft-election": 7,
    "moesi": 64,
    "german-data": 5,
    "dragon": 100,
    "clh": 8,
    "ticket": 48,
    "szymanski": 6,
    "anderson": 40,
}
BUGS = {
    "lock-server": 128,
    "paxos": 4,
    "sharded-kv": 64,
    "raft-election": 6,
    "moesi": 128,
    "german-data": 12,
    "dragon": 200,
    "clh": 12,
    "ticket": 64,
    "anderson": 64,
}
"""In each table, the sizes are those at which the best peer takes seconds."""
BROKEN_PROPERTY = {"moesi": "1", "german-data": "1"}
"""Their other invariant still holds."""

REALISTIC = {
    "msi-directory": ("N=5", "N=9 BUG=1"),
    "lamport-mutex": ("N=3 MAXCLOCK=7", "N=4 MAXCLOCK=2 BUG=1"),
    "ewd998": ("N=4 BOUND=1", "N=4 BUG=1"),
    "abd-register": ("N=3", "N=4 BUG=1"),
    "ms-queue": ("N=3", "N=4 BUG=1"),
    "suzuki-kasami": ("N=4 REQUESTS=1", "N=6 BUG=1"),
    "percolator": ("N=3", "N=4 BUG=1"),
    "chain-replication": ("N=4 WRITES=4 CRASHES=2", "N=7 WRITES=5 CRASHES=3 BUG=1"),
    "bracha-broadcast": ("N=3 FAULTY=1", "N=6 FAULTY=1 BUG=1"),
    "hazard-stack": ("N=2 NODES=4", "N=4 NODES=3 BUG=1"),
}
"""The parameters for the proof, and for the bug."""
LIVENESS = [
    ("ewd998", "N=3 BOUND=1", 1),
    ("suzuki-kasami", "N=3 REQUESTS=1", 1),
    ("msi-directory", "N=2", 2),
    ("msi-directory", "N=4", 1),
    ("lamport-mutex", "N=3", 1),
    ("ms-queue", "N=3", 2),
    ("chain-replication", "N=3 CRASHES=2", 1),
    ("bracha-broadcast", "N=3 VALUES=1", 1),
    ("hazard-stack", "N=3 NODES=1 VALUES=1", 1),
]
"""Each with the number of its property. The first is the invariant, and all others are LTL."""

Row = tuple[Problem, list[Tool]]
"""With the peers to try."""


def proofs(lab: Lab) -> list[Row]:
    problems = [lab.problem(family, size) for family, size in (FAMILIES | PROTOCOLS).items()]
    return [(problem, lab.peers(problem)) for problem in problems]


def bugs(lab: Lab) -> list[Row]:
    def chosen(family: str) -> tuple[str, ...]:
        return ("--property", BROKEN_PROPERTY[family]) if family in BROKEN_PROPERTY else ()

    problems = [lab.problem(family, size, "--bug", chosen(family)) for family, size in BUGS.items()]
    return [(problem, lab.peers(problem)) for problem in problems]


def realistic(lab: Lab, with_bugs: bool) -> list[Row]:
    """NuSMV is far behind on these, and is left out."""
    problems = [lab.realistic(name, parameters[with_bugs]) for name, parameters in REALISTIC.items()]
    bounded: list[Tool] = [Abc(lab.program, "bmc3")] if with_bugs and shutil.which("berkeley-abc") else []
    return [(it, [peer for peer in lab.peers(it) if not isinstance(peer, NuSMV)] + bounded) for it in problems]


def fair(lab: Lab) -> list[Row]:
    def peers(index: int) -> list[Tool]:
        """NuSMV numbers the LTL properties before the invariants."""
        return [NuSMV(("-dcx", "-dynamic", "-n", str(index - 1)))] if shutil.which("NuSMV") else []

    return [(lab.realistic(name, parameters, index), peers(index)) for name, parameters, index in LIVENESS]


def listed(lab: Lab, table: Path | None) -> list[Row]:
    """Each line of `table` has a `file` beside it, its `peer` (`nusmv` or `abc`) with its `flags`, and `ours`."""
    if table is None:
        return []
    rows = []
    for line in map(json.loads, table.read_text().splitlines()):
        words = line.get("flags", "").split()
        nusmv = NuSMV(tuple(str(table.parent / word) if word.endswith(".ord") else word for word in words))
        peer: Tool = Abc(lab.program) if line["peer"] == "abc" else nusmv
        problem = Problem(Path(line["file"]).stem[-32:], table.parent / line["file"], None, tuple(line["ours"].split()))
        rows.append((problem, [peer] if shutil.which("berkeley-abc" if line["peer"] == "abc" else "NuSMV") else []))
    return rows
