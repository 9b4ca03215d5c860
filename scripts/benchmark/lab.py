"""Sets up the problems, runs each measurement once, and checks that the tools agree."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path

from . import ROOT
from .tools import TIME_OUT, Abc, NuSMV, Problem, Result, Rumur, Symsmv, Tool

NUSMV_TUNINGS = (NuSMV(("-dynamic",)), NuSMV(("-df",), "go; check_invar -s backward"))
WITHOUT_MURPHI = {"philosophers"}


@dataclass
class Lab:
    program: Path
    folder: Path
    """Takes the Murphi twins, and a line in `runs.jsonl` for each run."""
    limit: float
    tiny: bool
    backend: str | None
    disagreements: list[str] = field(default_factory=list)
    results: dict[tuple[Tool, Problem], tuple[float, Result]] = field(default_factory=dict)
    answers: dict[Problem, tuple[str, tuple[str, ...]]] = field(default_factory=dict)

    def symsmv(self, *flags: str) -> Symsmv:
        return Symsmv(self.program, (("--backend", self.backend) if self.backend else ()) + flags)

    def problem(self, family: str, size: int, variant: str = "", flags: tuple[str, ...] = ()) -> Problem:
        """`variant` is `--live` or `--bug`."""
        size, source = min(size, 3) if self.tiny else size, ROOT / f"models/{family}.smv"
        murphi = None if family in WITHOUT_MURPHI or variant == "--live" else self.twin(family, size, variant)
        sizes = ("-D", f"N={size}", *(("-D", f"{variant[2:].upper()}=1") if variant else ()))
        expansion = (self.program, "expand", source, *sizes)
        return Problem(f"{family} {size} {variant}".strip(), source, murphi, flags, sizes, expansion)

    def realistic(self, name: str, parameters: str, index: int = 0) -> Problem:
        """One property of a model in `models/realistic`. Its twin has the invariant, which is the first."""
        source, twin = ROOT / f"models/realistic/{name}.smv", self.folder / f"{name}-{parameters}.m"
        settings, text = [] if self.tiny else parameters.split(), source.with_suffix(".m").read_text()
        for constant, value in (setting.split("=") for setting in settings):
            text = re.sub(rf"(?m)^const {constant}: *\d+;", f"const {constant}: {value};", text)
        twin.write_text(text)
        sizes, title = tuple(f"-D{setting}" for setting in settings), f"{name} {parameters}"
        expansion: tuple[str | Path, ...] = (self.program, "expand", source, *sizes)
        flags = ("--property", str(index))
        return Problem(
            f"{title} #{index}" if index else title, source, None if index else twin, flags, sizes, expansion
        )

    def twin(self, family: str, size: int, variant: str) -> Path:
        path = self.folder / f"{family}-{size}{variant[1:]}.m"
        command = [sys.executable, str(ROOT / "models/murphi"), family, str(size), *variant.split()]
        path.write_bytes(subprocess.run(command, capture_output=True, check=True).stdout)
        return path

    def peers(self, problem: Problem) -> list[Tool]:
        """The other tools on PATH that can check the invariants of `problem`, in their best known settings."""
        rumur: list[Tool] = [Rumur()] if problem.murphi and shutil.which("rumur") else []
        abc: list[Tool] = [Abc(self.program)] if shutil.which("berkeley-abc") else []
        return [*rumur, *abc, *(NUSMV_TUNINGS if shutil.which("NuSMV") else ())]

    def reference_time(self) -> float | None:
        """Rumur's CPU time on german 6, which makes times comparable between machines."""
        if not shutil.which("rumur"):
            return None
        result = self.measure(Rumur(), self.problem("german", 6), 600)
        return None if result.failure else result.usage.cpu

    def measure(self, tool: Tool, problem: Problem, limit: float | None = None) -> Result:
        """An earlier result, unless that ran out of a shorter time."""
        limit = limit or self.limit
        known = self.results.get((tool, problem))
        if known is None or (known[1].failure == TIME_OUT and known[0] < limit):
            known = self.results[tool, problem] = limit, self.run(tool, problem, limit)
            said = known[1].failure or f"{known[1].usage.cpu:.2f} s"
            print(f"{problem.name}: {tool.name}: {said}", file=sys.stderr, flush=True)
        return known[1]

    def run(self, tool: Tool, problem: Problem, limit: float) -> Result:
        result = tool.check(problem, limit)
        with (self.folder / "runs.jsonl").open("a") as log:
            print(json.dumps({"model": problem.name, "tool": tool.name, "limit": limit, **asdict(result)}), file=log)
        if not result.failure:
            first, verdicts = self.answers.setdefault(problem, (tool.name, result.verdicts))
            # Rumur and ABC give one verdict for all properties, and NuSMV checks those that symsmv leaves out.
            is_whole = len(verdicts) == len(result.verdicts)
            if verdicts != result.verdicts if is_whole else ("false" in verdicts) != ("false" in result.verdicts):
                self.disagreements.append(f"{problem.name}: {first} says {verdicts}, {tool.name} {result.verdicts}")
        return result
