"""Markdown tables, and the marked places on the benchmark page that hold them."""

import os
import platform
import re
import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path

from .tools import Result

NOTHING = "-"
USAGE = ("engine", "CPU", "wall", "memory")


def figure(value: float) -> str:
    """About three significant digits, with no exponent."""
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2 if value >= 0.1 else 3}f}"


def cpu(result: Result) -> str:
    return result.failure or f"{figure(result.usage.cpu)} s"


def wall(result: Result) -> str:
    return f"{figure(result.usage.wall)} s"


def nodes(result: Result) -> str:
    return NOTHING if result.nodes is None else f"{result.nodes:,}"


def usage(result: Result) -> list[str]:
    """The cells under `USAGE`."""
    return [", ".join(result.engines) or NOTHING, cpu(result), wall(result), f"{result.usage.memory >> 20:,} MiB"]


def ratio(result: Result, seconds: float | None) -> str:
    """The CPU time of `result`, in units of `seconds`."""
    return NOTHING if result.failure or not seconds else figure(result.usage.cpu / seconds)


def mean(ratios: Sequence[float]) -> str:
    return figure(statistics.geometric_mean(ratios)) if ratios else NOTHING


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(header), "|---|" + "--:|" * (len(header) - 1), *map(line, rows)])


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB"


def rewrite(page: Path, section: str, content: str) -> None:
    """Puts `content` between the section's marks, which are added at the end of a page that lacks them."""
    start, end = f"<!-- bench:{section} -->", f"<!-- /bench:{section} -->"
    text = page.read_text() if page.exists() else "# Benchmarks\n"
    if start not in text:
        text += f"\n{start}{end}\n"
    before, rest = text.split(start, 1)
    if end not in rest:
        raise SystemExit(f"{page} has {start} without {end}")
    page.write_text(f"{before}{start}\n{content}\n{end}{rest.split(end, 1)[1]}")
