"""Measurements of symsmv against itself: what each shortcut saves, and what a unit of work costs in each engine."""

import re
import statistics
from collections import defaultdict
from dataclasses import replace

from . import ROOT, page, process
from .lab import Lab
from .page import NOTHING, table
from .tools import Problem, Result, Symsmv

LEAST_FACTOR = 1.5
LEAST_SECONDS = 0.05
LEAST_WORK = 500_000
"""Less work than this is mostly the setting up of an engine."""


def optional_shortcuts() -> list[str]:
    source = (ROOT / "checker/core/src/shortcut.rs").read_text()
    listed = source[source.rindex("optional:") : source.rindex("others:")]
    return re.findall(r"\b[A-Z]\w+", listed)


def pays(with_it: Result, without: Result) -> bool:
    least = max(LEAST_FACTOR * with_it.usage.cpu, with_it.usage.cpu + LEAST_SECONDS)
    return not with_it.failure and (bool(without.failure) or without.usage.cpu >= least)


def first_payment(lab: Lab, logging: Symsmv, shortcut: str, users: list[Problem]) -> list[str]:
    """A loss is measured twice more, since single runs differ by up to a half."""
    without = replace(logging, tuning=f"without={shortcut}")
    for problem in users:
        with_it = lab.measure(logging, problem)
        limit = 1 + 4 * with_it.usage.wall
        for attempt in range(3):
            with_it = lab.run(logging, problem, lab.limit) if attempt else with_it
            if not pays(with_it, slower := lab.run(without, problem, limit)):
                break
        else:
            return [problem.name, page.cpu(with_it), f"> {page.wall(slower)}" if slower.failure else page.cpu(slower)]
    return [f"none of {len(users)}", NOTHING, NOTHING]


def shortcuts(lab: Lab, problems: list[Problem]) -> str:
    """Each optional shortcut with the first model that it pays on. The models are tried from the quickest."""
    logging = lab.symsmv("-v", "--jobs", "1")
    results = {problem: result for problem in problems if not (result := lab.measure(logging, problem)).failure}
    quickest_first = sorted(results, key=lambda problem: results[problem].usage.cpu)
    rows = []
    for shortcut in optional_shortcuts():
        users = [problem for problem in quickest_first if shortcut in results[problem].shortcuts]
        rows.append([f"`{shortcut}`", *first_payment(lab, logging, shortcut, users)])
    return table(["shortcut", "pays on", "with it", "without"], rows)


def units(lab: Lab, problems: list[Problem]) -> str:
    """With one job, the time before each line of the log belongs to the engine that wrote the line."""
    costs: dict[str, list[float]] = defaultdict(list)
    for problem in problems:
        flags = ["-vv", "--jobs", "1", *problem.sizes, *problem.flags]
        log = process.run([lab.program, "check", problem.smv, *flags], lab.limit, {"NO_COLOR": "1"}).errors
        seconds: dict[str, float] = defaultdict(float)
        work: dict[str, int] = defaultdict(int)
        last = 0.0
        for time, engine, done in re.findall(
            r"^ *([\d.]+)s (?:.*kind=(\w+).* slice=(\d+)|.*planned)", log, re.MULTILINE
        ):
            seconds[engine] += float(time) - last
            work[engine] += int(done or 0)
            last = float(time)
        for engine in (engine for engine in work if work[engine] >= (1 if lab.tiny else LEAST_WORK)):
            costs[engine.lower()].append(1e9 * seconds[engine] / work[engine])
    medians = {engine: statistics.median(found) for engine, found in sorted(costs.items())}
    rows = []
    for engine, median in medians.items():
        figures = median, min(costs[engine]), max(costs[engine]), median / statistics.median(medians.values())
        rows.append([f"`{engine}`", str(len(costs[engine])), *map(page.figure, figures)])
    return table(["engine", "models", "median ns per unit", "least", "most", "ratio to the median engine"], rows)
