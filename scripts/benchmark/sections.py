"""The comparisons. Each returns its part of the page."""

import shutil
import statistics
from collections.abc import Iterator
from pathlib import Path

from . import growth, page, plot
from .lab import Lab
from .page import NOTHING, USAGE, table
from .rows import FAMILIES, Row
from .tools import TIME_OUT, NuSMV, Problem, Result, Rumur, Tool

PAPER_SIZES = {
    "mutex": (200, 400, 600, 800),
    "readers-writers": (40, 100, 200, 400),
    "german": (10, 20, 25, 30),
    "peterson": (6, 8, 10, 12),
    "mcs": (10, 20, 40, 60),
}
LARGE_SIZES = {family: sizes[-1] for family, sizes in PAPER_SIZES.items()}
SMALLER_SIZES = {
    "mutex": (50, 100),
    "readers-writers": (20,),
    "german": (4, 6),
    "peterson": (),
    "mcs": (6,),
}
LIVE_SIZES = {"mcs": 10, "peterson": 7}
PAPER_ALGORITHMS = ("dsr", "componentwise", "state-symmetry")
SINGLE_ALGORITHMS = ("quotient", "plain", "explicit", "ic3", "bmc")
LARGEST_TRIED = 1 << 17
RELATIVE_CPU = "CPU / Rumur's german 6"


def fastest(lab: Lab, problem: Problem, tools: list[Tool], limit: float) -> tuple[Tool, Result] | None:
    """A tool is stopped once it is clearly slower than an earlier one. It may be one that ran out of time."""
    results: list[tuple[Tool, Result]] = []
    for tool in tools:
        cutoffs = [0.2 + 1.2 * result.usage.wall for _, result in results if not result.failure]
        results.append((tool, lab.measure(tool, problem, min([limit, *cutoffs]))))
    results = [entry for entry in results if entry[1].failure in (None, TIME_OUT)]
    return min(results, key=lambda entry: (bool(entry[1].failure), entry[1].usage.wall), default=None)


def beside_peers(lab: Lab, chosen: list[Row]) -> str:
    """symsmv with default flags beside the fastest peer."""
    rows, speedups = [], {}
    for problem, peers in chosen:
        ours, cells = lab.measure(lab.symsmv(), problem), [NOTHING] * 4
        if rival := fastest(lab, problem, peers, lab.limit):
            tool, best = rival
            cells = [tool.name.split()[0], page.cpu(best), page.wall(best), NOTHING]
            if not ours.failure:
                speedups[problem.name] = best.usage.cpu / ours.usage.cpu
                cells[-1] = ("> " if best.failure else "") + page.figure(speedups[problem.name])
        rows.append([problem.name, *page.usage(ours), *cells])
    summary = f"Geometric mean of the {len(speedups)} speed-ups: {page.mean(list(speedups.values()))}"
    if speedups:
        worst = min(speedups, key=speedups.__getitem__)
        summary += f". The least is {page.figure(speedups[worst])}, on {worst}"
    if families := [ratio for name, ratio in speedups.items() if name.split()[0] in FAMILIES]:
        summary += f". The first {len(families)} alone have a mean of {page.mean(families)}"
    return f"{table(['model', *USAGE, 'best peer', 'its CPU', 'its wall', 'speed-up'], rows)}\n\n{summary}."


def explicit(lab: Lab, chosen: list[Row]) -> str:
    """The wall time and the memory of the explicit search and of Rumur."""
    ours: list[Tool] = [lab.symsmv("--algorithm", "explicit", "--jobs", jobs) for jobs in "12"]
    tools, rows, speedups = [*ours, *([Rumur(1), Rumur(2)] if shutil.which("rumur") else [])], [], []
    for problem, _ in chosen:
        results = [lab.measure(tool, problem) for tool in tools]
        if results[2:] and not any(result.failure for result in results):
            speedups.append([results[2 + at].usage.wall / results[at].usage.wall for at in (0, 1)])
        row = [problem.name]
        for one, two in zip(results[::2], results[1::2], strict=True):
            row += [one.failure or page.wall(one), two.failure or page.wall(two), page.usage(one)[-1]]
        rows.append(row)
    header = ["model", "one core", "two cores", "memory", "Rumur, one thread", "two threads", "memory"]
    means = " and ".join(page.mean(column) for column in zip(*speedups, strict=True)) or NOTHING
    summary = f"Geometric mean of the {len(speedups)} speed-ups over Rumur, on one core and on two: {means}."
    return f"{table(header[: 1 + 3 * len(tools) // 2], rows)}\n\n{summary}"


def against_rumur(lab: Lab, results: list[tuple[Problem, Result]]) -> str:
    unit = lab.reference_time()
    rows = [[problem.name, *page.usage(result), page.ratio(result, unit)] for problem, result in results]
    note = f"\n\nRumur took {page.figure(unit)} s for {lab.problem('german', 6).name}." if unit else ""
    return table(["model", *USAGE, RELATIVE_CPU], rows) + note


def liveness(lab: Lab) -> str:
    """CTL and LTL under fairness."""
    problems = [lab.problem(family, size, "--live") for family, size in LIVE_SIZES.items()]
    return against_rumur(lab, [(problem, lab.measure(lab.symsmv(), problem)) for problem in problems])


def largest(lab: Lab) -> str:
    """The largest size of each family, to within about a quarter, that takes at most ten times Rumur's german 6."""
    unit = lab.reference_time()
    budget = min(lab.limit, 10 * unit) if unit else lab.limit
    sizes = FAMILIES | LARGE_SIZES
    found = [best for family, start in sizes.items() if (best := largest_of(lab, family, start, budget))]
    terms = f"The budget was {page.figure(budget)} s, and no size above {LARGEST_TRIED:,} was tried."
    return f"{against_rumur(lab, found)}\n\n{terms}"


def largest_of(lab: Lab, family: str, size: int, budget: float) -> tuple[Problem, Result] | None:
    best, ceiling = None, size if lab.tiny else LARGEST_TRIED
    points: list[growth.Point] = []
    while size >= 2:
        problem = lab.problem(family, size)
        result = lab.measure(lab.symsmv(), problem, budget)
        if result.failure or result.usage.cpu > budget:
            ceiling = (size + (points[-1][0] if points else 0)) // 2
        else:
            best = problem, result
            points.append((size, result.usage.cpu))
        size = min(ceiling, growth.size_within(points, 0.75 * budget)) if points else ceiling
        if points and size < 1.15 * points[-1][0]:
            break
    return best


def auto(lab: Lab, chosen: list[Row]) -> str:
    """The wall time of `auto` beside that of the best single algorithm, wherever it is over a second."""
    rows = []
    for problem in [*(row[0] for row in chosen), *(lab.problem(family, size) for family, size in LARGE_SIZES.items())]:
        ours = lab.measure(lab.symsmv(), problem)
        if ours.usage.wall > 1 or lab.tiny:
            singles: list[Tool] = [lab.symsmv("--algorithm", name) for name in SINGLE_ALGORITHMS]
            tool, best = fastest(lab, problem, singles, 0.2 + 1.2 * ours.usage.wall) or (singles[0], ours)
            cells = [f"`{tool.name.split()[-1]}`", page.wall(best), page.figure(ours.usage.wall / best.usage.wall)]
            rows.append(
                [problem.name, page.wall(ours), *(["none is faster", NOTHING, "< 1"] if best.failure else cells)]
            )
    return table(["model", "`auto`", "best single algorithm", "its time", "ratio"], rows)


def paper(lab: Lab) -> str:
    """The three algorithms of Appold's paper."""
    header = ["model", *(title for name in PAPER_ALGORITHMS for title in (f"`{name}`", "nodes"))]
    tools: list[Tool] = [lab.symsmv("--algorithm", name) for name in PAPER_ALGORITHMS]
    rows = [row for family in PAPER_SIZES for row in paper_rows(lab, family, tools)]
    legend = "A dash is a size that was not run, because a smaller one failed or its time extrapolates past the limit."
    return f"{table(header, rows)}\n\n{legend}"


def paper_rows(lab: Lab, family: str, tools: list[Tool]) -> Iterator[list[str]]:
    curves: dict[Tool, list[growth.Point]] = {tool: [] for tool in tools}
    for size in (3,) if lab.tiny else (*SMALLER_SIZES[family], *PAPER_SIZES[family]):
        curves = {tool: curve for tool, curve in curves.items() if growth.time_at(curve, size) <= lab.limit}
        if not curves:
            return
        problem = lab.problem(family, size)
        results = {tool: lab.measure(tool, problem) for tool in curves}
        row = [problem.name]
        for result in map(results.get, tools):
            row += [page.cpu(result), page.nodes(result)] if result else [NOTHING, NOTHING]
        yield row
        curves = {tool: [*curves[tool], (size, run.usage.cpu)] for tool, run in results.items() if not run.failure}


def startup(lab: Lab, files: list[Path]) -> str:
    """Small files, on which start-up dominates."""
    tools: list[Tool] = [lab.symsmv(), *([NuSMV()] if shutil.which("NuSMV") else [])]
    repeats, rows = 3 if lab.tiny else 31, []
    for problem in (Problem(path.name, path) for path in files):
        rounds = [[lab.run(tool, problem, lab.limit) for tool in tools] for _ in range(repeats)]
        row = [problem.name]
        for results in zip(*rounds, strict=True):
            failure = next((result.failure for result in results if result.failure), None)
            for times in ([result.usage.cpu for result in results], [result.usage.wall for result in results]):
                row.append(failure or f"{1000 * statistics.median(times):.1f} ms")
        rows.append(row)
    header = ["file", *(f"{tool.name} {clock}" for tool in tools for clock in ("CPU", "wall"))]
    return f"{table(header, rows)}\n\nMedians of {repeats} alternating runs."


def scaling(lab: Lab, picture: Path) -> str:
    """The plot of time against size. Each curve ends at the first size that does not finish."""
    sizes = [2, 3] if lab.tiny else [2, 3, 4, 6, 8, 12, *(1 << power for power in range(4, 15))]
    families: dict[str, dict[str, plot.Curve]] = {}
    for family in FAMILIES:
        for tool in [lab.symsmv(), *lab.peers(lab.problem(family, 2))]:
            curve = []
            for size in sizes:
                result = lab.measure(tool, lab.problem(family, size))
                if result.failure or result.usage.cpu > lab.limit:
                    break
                curve.append((size, result.usage.cpu))
            families.setdefault(family, {})[tool.name] = curve
    picture.write_text(plot.scaling(families))
    return f"![CPU time against the number of components]({picture.name})"
