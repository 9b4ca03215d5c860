"""The comparison with NuSMV on a folder of SMV files.

An `expected.jsonl` in the folder narrows it to the hard files. Each of its lines has a `file`, NuSMV's `status` on it
(`ok`, `rejected` or `timeout`), its `seconds` and, if it needed one, the flag that `tuned` it.
"""

import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from . import page
from .lab import Lab
from .page import NOTHING, USAGE, table
from .tools import TIME_OUT, NuSMV, Problem


@dataclass(frozen=True)
class Entry:
    problem: Problem
    nusmv: NuSMV | None
    """None where it is known to time out."""


def entries(folder: Path) -> list[Entry]:
    listing = folder / "expected.jsonl"
    if not listing.exists():
        return [Entry(Problem(str(path.relative_to(folder)), path), NuSMV()) for path in sorted(folder.rglob("*.smv"))]
    chosen = []
    for line in map(json.loads, listing.read_text().splitlines()):
        problem, tuning = Problem(line["file"], folder / line["file"]), line.get("tuned")
        if line["status"] == "timeout":
            chosen.append(Entry(problem, None))
        elif line["status"] == "ok" and (tuning or line.get("seconds", 0) > 1):
            order = [str(problem.smv.with_suffix(".ord"))] if tuning == "-i" else []
            chosen.append(Entry(problem, NuSMV((tuning, *order) if tuning else ())))
    return chosen


def uses_psl(entry: Entry) -> bool:
    return re.search(rb"(?m)^\s*PSLSPEC\b", entry.problem.smv.read_bytes()) is not None


def compare(lab: Lab, folder: Path, pattern: str) -> str:
    """symsmv gets default flags and no order file. It does not decide PSL, so files with a PSLSPEC are left out."""
    chosen = [entry for entry in entries(folder) if re.search(pattern, entry.problem.name)]
    kept = [entry for entry in chosen if not uses_psl(entry)]
    parts = [side_by_side(lab, [(entry.problem, entry.nusmv) for entry in kept if entry.nusmv])]
    if beyond := [entry.problem for entry in kept if not entry.nusmv]:
        results = [(problem, lab.measure(lab.symsmv(), problem)) for problem in beyond]
        answered = sum(not result.failure for _, result in results)
        parts.append(f"Of the {len(beyond)} files on which NuSMV is recorded to time out, symsmv answers {answered}:")
        parts.append(table(["file", *USAGE], ([problem.name, *page.usage(result)] for problem, result in results)))
    if len(kept) < len(chosen):
        parts.append(f"Files left out because they have a PSLSPEC: {len(chosen) - len(kept)}.")
    return "\n\n".join(parts)


def side_by_side(lab: Lab, pairs: list[tuple[Problem, NuSMV]]) -> str:
    rows, speedups = [], []
    for problem, nusmv in pairs:
        # Both count the states, or a file without properties would leave symsmv nothing to do.
        ours, cells = lab.measure(lab.symsmv("--count"), problem), [NOTHING] * 3
        if shutil.which("NuSMV"):
            theirs = lab.measure(NuSMV(("-r", *nusmv.flags)), problem)
            cells = [f"`{nusmv.name}`", page.cpu(theirs), NOTHING]
            if {ours.failure, theirs.failure} in ({None}, {None, TIME_OUT}):
                speedups.append(theirs.usage.cpu / ours.usage.cpu)
                cells[-1] = ("< " if ours.failure else "> " if theirs.failure else "") + page.figure(speedups[-1])
        rows.append([problem.name, *page.usage(ours), *cells])
    summary = f"Geometric mean of the {len(speedups)} speed-ups, a time-out counting as the time it was given"
    return f"{table(['file', *USAGE, 'peer', 'its CPU', 'speed-up'], rows)}\n\n{summary}: {page.mean(speedups)}."
