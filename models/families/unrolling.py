"""Spells out the quantifiers that SMV lacks."""


def upto(n: int) -> range:
    return range(1, n + 1)


def unroll(template: str, **sizes: int) -> list[str]:
    """One copy of `template` for each value of its indices: `@i` runs from 1 to `sizes["i"]`."""
    copies = [template]
    for index, size in sizes.items():
        copies = [copy.replace(f"@{index}", str(value)) for copy in copies for value in upto(size)]
    return copies


def rows(template: str, **sizes: int) -> str:
    return "\n  ".join(unroll(template, **sizes))


def every(template: str, **sizes: int) -> str:
    return "(" + (" & ".join(unroll(template, **sizes)) or "TRUE") + ")"


def some(template: str, **sizes: int) -> str:
    return "(" + (" | ".join(unroll(template, **sizes)) or "FALSE") + ")"


def tally(template: str, **sizes: int) -> str:
    return "count(" + ", ".join(unroll(template, **sizes)) + ")"


def unless(bug: bool, text: str) -> str:
    """The part of a model that its faulty form forgets."""
    return "" if bug else text
