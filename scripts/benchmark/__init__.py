"""The benchmark: `cli` runs the `sections`, which have the `lab` measure `tools` and put their tables on a `page`."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
