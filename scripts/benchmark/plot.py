"""The scaling plot: one panel for each family, with logarithmic axes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from html import escape

Curve = Sequence[tuple[int, float]]
"""Sizes and seconds."""

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")
COLUMNS, PANEL_WIDTH, PANEL_HEIGHT, LEGEND_HEIGHT = 3, 320, 250, 40
LEFT, RIGHT, TOP, BOTTOM = 55, 300, 30, 205
SHORTEST = 0.001


def text(x: float, y: float, words: str, anchor: str = "middle", weight: str = "normal") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" font-weight="{weight}">{escape(words)}</text>'


def panel(title: str, curves: Mapping[str, Curve], colours: Mapping[str, str], top_decade: int) -> Iterator[str]:
    largest = max([4, *(size for curve in curves.values() for size, _ in curve)])
    doublings = math.ceil(math.log2(largest))

    def x(size: float) -> float:
        return LEFT + (RIGHT - LEFT) * (math.log2(size) - 1) / (doublings - 1)

    def y(seconds: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * math.log(max(seconds / SHORTEST, 1), 10**top_decade / SHORTEST)

    yield text((LEFT + RIGHT) / 2, TOP - 12, title, weight="bold")
    for seconds in (10.0**decade for decade in range(round(math.log10(SHORTEST)), top_decade + 1)):
        yield f'<path d="M{LEFT} {y(seconds):.1f}H{RIGHT}" stroke="#ddd"/>'
        yield text(LEFT - 6, y(seconds) + 4, f"{seconds:g} s", "end")
    for size in (2**power for power in range(1, doublings + 1, math.ceil(doublings / 7))):
        yield f'<path d="M{x(size):.1f} {TOP}V{BOTTOM}" stroke="#ddd"/>'
        yield text(x(size), BOTTOM + 16, str(size))
    yield text((LEFT + RIGHT) / 2, BOTTOM + 32, "components")
    for tool, curve in curves.items():
        points = " ".join(f"{x(size):.1f},{y(seconds):.1f}" for size, seconds in curve)
        yield f'<polyline points="{points}" fill="none" stroke="{colours[tool]}" stroke-width="2"/>'
        for size, seconds in curve:
            yield f'<circle cx="{x(size):.1f}" cy="{y(seconds):.1f}" r="2.5" fill="{colours[tool]}"/>'


def scaling(families: Mapping[str, Mapping[str, Curve]]) -> str:
    tools = list(dict.fromkeys(tool for curves in families.values() for tool in curves))
    colours = dict(zip(tools, COLOURS, strict=False))
    times = [seconds for curves in families.values() for curve in curves.values() for _, seconds in curve]
    top_decade = math.ceil(math.log10(max([1.0, *times])))
    width, height = COLUMNS * PANEL_WIDTH, LEGEND_HEIGHT + math.ceil(len(families) / COLUMNS) * PANEL_HEIGHT
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
        ' font-family="sans-serif" font-size="12">',
        "<title>CPU time against the number of components</title>",
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        text(15, 24, "CPU time", "start", "bold"),
    ]
    left = 110
    for tool in tools:
        parts += [f'<path d="M{left} 20h20" stroke="{colours[tool]}" stroke-width="3"/>']
        parts += [text(left + 26, 24, tool, "start")]
        left += 50 + 7 * len(tool)
    for position, (family, curves) in enumerate(families.items()):
        row, column = divmod(position, COLUMNS)
        parts += [f'<g transform="translate({column * PANEL_WIDTH} {LEGEND_HEIGHT + row * PANEL_HEIGHT})">']
        parts += [*panel(family, curves, colours, top_decade), "</g>"]
    return "\n".join([*parts, "</svg>\n"])
