"""The model checkers: how each is run, and how its answer is read."""

import json
import platform
import re
import tempfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from . import process
from .process import Finished, Usage

TIME_OUT = "time out"
OUT_OF_MEMORY = "out of memory"


@dataclass(frozen=True)
class Problem:
    name: str
    smv: Path
    murphi: Path | None = None
    flags: tuple[str, ...] = ()
    """For `symsmv check`."""
    sizes: tuple[str, ...] = ()
    """The `-D` flags of a sized model."""
    expansion: tuple[str | Path, ...] = ()
    """The command that prints it as plain SMV."""


@dataclass(frozen=True)
class Result:
    usage: Usage
    failure: str | None = None
    """Why there is no complete answer."""
    verdicts: tuple[str, ...] = ()
    """Sorted, because tools list properties in different orders."""
    nodes: int | None = None
    engines: tuple[str, ...] = ()
    shortcuts: tuple[str, ...] = ()
    """Those behind the verdicts, if symsmv ran with `-v`."""


class Tool(Protocol):
    @property
    def name(self) -> str: ...

    def check(self, problem: Problem, limit: float) -> Result: ...


def failed(run: Finished) -> Result:
    complaint = (run.errors.strip().splitlines() or [""])[-1][:80]
    return Result(run.usage, TIME_OUT if run.status is None else f"error {run.status}: {complaint}")


def answered(run: Finished, verdicts: Iterable[str]) -> Result:
    return Result(run.usage, None, tuple(sorted(verdicts)))


@dataclass(frozen=True)
class Symsmv:
    program: Path
    flags: tuple[str, ...] = ()
    tuning: str = ""
    """The value of `SYMSMV_TUNING`."""

    @property
    def name(self) -> str:
        return " ".join(("symsmv", *self.flags, self.tuning)).strip()

    def check(self, problem: Problem, limit: float) -> Result:
        flags = ["--format", "json", *problem.sizes, *problem.flags, *self.flags]
        run = process.run([self.program, "check", problem.smv, *flags], limit, {"SYMSMV_TUNING": self.tuning})
        if run.status == 2:
            return Result(run.usage, "refused")
        if run.status not in (0, 1, 3):
            return failed(run)
        report = json.loads(run.output)
        verdicts = [entry["verdict"] for entry in report["properties"]]
        if run.status == 3 or "unknown" in verdicts:
            return Result(run.usage, OUT_OF_MEMORY if report["stopped"] == "memory" else "unknown")
        engines = Counter(entry["engine"] for entry in report["properties"]).most_common()
        taken = sorted({name for names in re.findall(r"shortcuts=\{(.*?)\}", run.errors) for name in names.split(", ")})
        nodes = report["stats"]["peak_nodes"]
        return replace(answered(run, verdicts), nodes=nodes, engines=tuple(dict(engines)), shortcuts=tuple(taken))


@dataclass(frozen=True)
class NuSMV:
    flags: tuple[str, ...] = ()
    commands: str = ""
    """Shell commands to run instead of the batch mode."""

    @property
    def name(self) -> str:
        flags = (Path(flag).name for flag in self.flags)
        return " ".join(("NuSMV", *flags)) + (f", {self.commands}" if self.commands else "")

    def check(self, problem: Problem, limit: float) -> Result:
        with tempfile.NamedTemporaryFile("w") as script, tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, "plain.smv")
            if problem.expansion and (expanded := process.run([*problem.expansion, "-o", plain], 600)).status != 0:
                return failed(expanded)
            script.write("\n".join(["set on_failure_script_quits", *self.commands.split("; "), "quit\n"]))
            script.flush()
            source = ["-source", script.name] if self.commands else []
            run = process.run(["NuSMV", *self.flags, *source, plain if problem.expansion else problem.smv], limit)
        if run.status != 0:
            return failed(run)
        verdict = r"^-- (?:specification|invariant|the result of) .*is (true|false|\d+|infinity|undefined)\s*$"
        return answered(run, re.findall(verdict, run.output, re.MULTILINE))


@dataclass(frozen=True)
class Rumur:
    """With the default symmetry reduction. Generating and compiling the verifier is not counted."""

    threads: int = 1

    @property
    def name(self) -> str:
        return "Rumur" if self.threads == 1 else f"Rumur on {self.threads} threads"

    def check(self, problem: Problem, limit: float) -> Result:
        assert problem.murphi, "the lab offers Rumur only for models with a Murphi form"
        with tempfile.TemporaryDirectory() as folder:
            source, verifier = Path(folder, "verifier.c"), Path(folder, "verifier")
            target = ["-march=native", "-mcx16"] if platform.machine() == "x86_64" else []
            # Schedules only serve traces, and tracking them slows Rumur down badly.
            settings = ["--threads", str(self.threads), "--deadlock-detection", "off", "--scalarset-schedules", "off"]
            steps: list[list[str | Path]] = [
                ["rumur", *settings, "--output", source, problem.murphi],
                ["cc", "-std=c11", "-O3", *target, "-o", verifier, source, "-lpthread"],
            ]
            for step in steps:
                if (built := process.run(step, 600)).status != 0:
                    return failed(built)
            run = process.run([verifier], limit)
        if run.status == 0:
            return answered(run, ["true"])
        return answered(run, ["false"]) if re.search(r"invariant .*failed", run.output) else failed(run)


@dataclass(frozen=True)
class Abc:
    """One engine on all invariants at once. Exporting them is not counted."""

    symsmv: Path
    engine: str = "pdr"

    @property
    def name(self) -> str:
        return f"ABC {self.engine}"

    def check(self, problem: Problem, limit: float) -> Result:
        with tempfile.TemporaryDirectory() as folder:
            circuit = Path(folder, "model.aig")
            chosen = [flag for flag in problem.sizes + problem.flags if flag != "--no-traces"]
            exported = process.run([self.symsmv, "export", "--aiger", problem.smv, "-o", circuit, *chosen], 600)
            if exported.status != 0:
                return failed(exported)
            run = process.run(["berkeley-abc", "-c", f"read {circuit}; orpos; dc2; {self.engine}"], limit)
        if "Property proved" in run.output:
            return answered(run, ["true"])
        return answered(run, ["false"]) if "was asserted" in run.output else failed(run)
