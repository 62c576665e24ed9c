"""Markdown tables that also read well in a terminal."""

import math
from collections.abc import Sequence

# What a target is about, the figure, the target, and whether it is met.
Check = tuple[str, float, str, bool]


def at_most(what: str, figure: float, limit: float) -> Check:
    """A target that NaN does not meet."""
    return what, figure, f"at most {limit}", figure <= limit


def number(value: float, digits: int = 3) -> str:
    """The value to a few significant digits, without an exponent."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, places):,.{max(places, 0)}f}"


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The table, with its columns aligned."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return "\n".join(
        "| " + " | ".join(map(str.ljust, line, widths)) + " |"
        for line in (header, ["-" * width for width in widths], *rows)
    )
