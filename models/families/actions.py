"""Guarded updates as the disjuncts of a TRANS, the way they come from TLA+ or Ivy."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from .unrolling import upto


@dataclass(frozen=True)
class Var:
    """A scalar, or an array with indices from 1. With no `start`, the first value is left to an INIT."""

    name: str
    shape: tuple[int, ...] = ()
    kind: str = "boolean"
    start: str | None = "FALSE"

    def declaration(self) -> str:
        return f"{self.name} : {''.join(f'array 1..{size} of ' for size in self.shape)}{self.kind};"

    def cells(self) -> list[str]:
        return [self.name + "".join(f"[{k}]" for k in place) for place in itertools.product(*map(upto, self.shape))]


@dataclass(frozen=True)
class Action:
    """A guarded update. An index in the key of an effect is a number or the name of an input."""

    guard: str
    effects: dict[str, str]

    def value_of(self, cell: str) -> str:
        name, *place = re.findall(r"\w+", cell)
        result = cell
        for target, value in self.effects.items():
            target_name, *indices = re.findall(r"\w+", target)
            if target_name == name and all(i == k for i, k in zip(indices, place, strict=False) if i.isdigit()):
                tests = " & ".join(f"{i} = {k}" for i, k in zip(indices, place, strict=False) if not i.isdigit())
                result = f"({tests} ? {value} : {result})" if tests else value
        return result


def relational(title: str, inputs: str, state: Sequence[Var], actions: Sequence[Action], rest: str) -> str:
    """A one-module model whose TRANS has a disjunct for each action, with all that stays unchanged spelled out."""
    cells = [cell for var in state for cell in var.cells()]
    declarations = "\n  ".join(var.declaration() for var in state)
    start = " & ".join(f"{cell} = {var.start}" for var in state if var.start for cell in var.cells())
    steps = "\n  | ".join(
        f"({action.guard}\n      & " + " & ".join(f"next({cell}) = {action.value_of(cell)}" for cell in cells) + ")"
        for action in actions
    )
    scheduler = f"IVAR {inputs}\n" if inputs else ""
    return f"-- {title}\nMODULE main\n{scheduler}VAR\n  {declarations}\nINIT {start}\nTRANS\n    {steps}\n{rest}\n"
