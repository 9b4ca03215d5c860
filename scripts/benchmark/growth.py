"""Extrapolates time against size, so that few runs are wasted on sizes that cannot finish."""

import math

Point = tuple[int, float]
"""A size and its CPU time."""

NOISE = 0.05
"""Shorter times are mostly start-up."""


def exponent(points: list[Point]) -> float | None:
    """Of the power law through the last two points. Growth only steepens with size, so this errs on the low side."""
    if len(points) < 2:
        return None
    (small, short), (large, long) = points[-2:]
    return max(1.0, math.log(max(long, NOISE) / max(short, NOISE)) / math.log(large / small))


def time_at(points: list[Point], size: int) -> float:
    """The expected time for `size`, or 0 if there is too little to go by."""
    power = exponent(points)
    return 0.0 if power is None else points[-1][1] * math.pow(size / points[-1][0], power)


def size_within(points: list[Point], seconds: float) -> int:
    """The size expected to take `seconds`, but at most twice the last one, and less while growth is unknown."""
    size, time = points[-1]
    power = exponent(points)
    factor = 1.25 if power is None else min(2.0 if power < 4 else 1.4, math.pow(seconds / max(time, NOISE), 1 / power))
    return int(size * factor)
