"""Benchmarks symsmv beside whichever of NuSMV, Rumur and ABC are on PATH, and rewrites the benchmark page's tables.

sections:
  proofs    every protocol with default flags, beside the fastest peer
  bugs      the same with planted faults
  realistic, realistic-bugs, fair
            the same for models/realistic: its invariants, its planted faults and its liveness
  explicit  the explicit search on those invariants beside Rumur, on one core and on two
  hard      the same for the files of --table
  auto      `auto` beside the best single algorithm
  largest   the largest size of each family within ten times Rumur's time for german 6
  liveness  CTL and LTL under fairness
  paper     `dsr`, `componentwise` and `state-symmetry`
  startup   small files beside NuSMV
  scaling   the plot of time against size
  shortcuts each optional shortcut turned off in turn, on the models above and those of --also
  units     the time for a unit of work in each engine, on the same models

Each section replaces what lies between <!-- bench:NAME --> and <!-- /bench:NAME --> on the page.
If the verdicts of two runs differ, that section is not written and the exit status is 1.
"""

import argparse
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from . import ROOT, machinery, page, rows, sections
from .lab import Lab
from .tools import Problem

Section = Callable[[Lab, argparse.Namespace], str]

PLAIN_MODELS = ("lock.smv", "ticket-lock.smv")
SECTIONS: dict[str, tuple[float, Section]] = {
    "proofs": (30, lambda lab, _: sections.beside_peers(lab, rows.proofs(lab))),
    "bugs": (30, lambda lab, _: sections.beside_peers(lab, rows.bugs(lab))),
    "realistic": (30, lambda lab, _: sections.beside_peers(lab, rows.realistic(lab, with_bugs=False))),
    "realistic-bugs": (30, lambda lab, _: sections.beside_peers(lab, rows.realistic(lab, with_bugs=True))),
    "fair": (30, lambda lab, _: sections.beside_peers(lab, rows.fair(lab))),
    "explicit": (30, lambda lab, _: sections.explicit(lab, rows.realistic(lab, with_bugs=False))),
    "hard": (30, lambda lab, args: sections.beside_peers(lab, rows.listed(lab, args.table))),
    "auto": (
        120,
        lambda lab, args: sections.auto(lab, rows.proofs(lab) + rows.bugs(lab) + rows.listed(lab, args.table)),
    ),
    "largest": (300, lambda lab, _: sections.largest(lab)),
    "paper": (120, lambda lab, _: sections.paper(lab)),
    "liveness": (300, lambda lab, _: sections.liveness(lab)),
    "startup": (
        10,
        lambda lab, args: sections.startup(lab, args.small or [ROOT / "models" / name for name in PLAIN_MODELS]),
    ),
    "scaling": (10, lambda lab, args: sections.scaling(lab, args.page.with_name("scaling.svg"))),
    "shortcuts": (5, lambda lab, args: machinery.shortcuts(lab, every_problem(lab, args))),
    "units": (3, lambda lab, args: machinery.units(lab, every_problem(lab, args))),
}
"""Each with its default time limit."""


def every_problem(lab: Lab, args: argparse.Namespace) -> list[Problem]:
    listed = [row[0] for row in rows.proofs(lab) + rows.bugs(lab) + rows.listed(lab, args.table)]
    listed += [row[0] for row in rows.realistic(lab, with_bugs=False)]
    live = [lab.problem(family, size - 2, "--live") for family, size in sections.LIVE_SIZES.items()]
    large = [lab.problem(family, size) for family, size in sections.LARGE_SIZES.items()]
    return [*listed, *live, *large, *(Problem(path.stem[-32:], path) for path in args.also)]


def arguments() -> argparse.Namespace:
    limits = ", ".join(f"{name} {limit}" for name, (limit, _) in SECTIONS.items())
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("sections", nargs="*", metavar="SECTION", help="default: all, and `hard` only with --table")
    cli.add_argument("--limit", type=float, metavar="SECONDS", help=f"wall time for one run (default: {limits})")
    cli.add_argument("--table", type=Path, metavar="FILE.jsonl", help=rows.listed.__doc__)
    cli.add_argument("--also", type=Path, nargs="+", default=[], metavar="FILE", help="for `shortcuts` and `units`")
    cli.add_argument("--backend", help="default: that of the program")
    cli.add_argument(
        "--small", type=Path, action="append", metavar="FILE", help="for `startup` (default: the plain models)"
    )
    cli.add_argument("--symsmv", type=Path, help="the program (default: build a release with both backends)")
    cli.add_argument("--page", type=Path, help="default: docs/benchmarks.md, or with --tiny a page in --work")
    cli.add_argument("--work", type=Path, default=ROOT / "target/bench", help="for the twins and runs.jsonl")
    cli.add_argument("--tiny", action="store_true", help="try the benchmark out on three components")
    args = cli.parse_args()
    args.sections = args.sections or [name for name in SECTIONS if name != "hard" or args.table]
    args.page = args.page or (args.work if args.tiny else ROOT / "docs") / "benchmarks.md"
    if unknown := [name for name in args.sections if name not in SECTIONS]:
        cli.error(f"there is no section `{unknown[0]}`; choose from {', '.join(SECTIONS)}")
    if "hard" in args.sections and not (args.table and args.table.is_file()):
        cli.error("the section `hard` needs --table with a file")
    return args


def build() -> Path:
    target = ROOT / "target"
    command = ["cargo", "build", "--locked", "--release", "--features", "cudd", "--target-dir", str(target)]
    subprocess.run(command, cwd=ROOT, check=True)
    return target / "release/symsmv"


def main() -> int:
    args = arguments()
    args.work.mkdir(parents=True, exist_ok=True)
    lab = Lab((args.symsmv or build()).resolve(), args.work, 0, args.tiny, args.backend)
    for name in args.sections:
        default_limit, section = SECTIONS[name]
        lab.limit, known = args.limit or default_limit, len(lab.disagreements)
        content = section(lab, args)
        content += f"\n\nMeasured by `scripts/bench {name} --limit {lab.limit:g}` on {page.hardware()}."
        print(f"## {name}\n\n{content}\n", flush=True)
        if len(lab.disagreements) == known:
            page.rewrite(args.page, name, content)
    for disagreement in lab.disagreements:
        print(f"verdicts differ on {disagreement}", file=sys.stderr)
    return 1 if lab.disagreements else 0
