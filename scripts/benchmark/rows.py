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
