"""A measured row of the speed benchmark, and the table, the JSON and the plot that show them."""

import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from tables import number, table


@dataclass(frozen=True)
class Figure:
    """Repeated measurements of one thing by one contestant."""

    contestant: str
    values: Sequence[float]
    unit: str
    threads: int | None = None

    @property
    def median(self) -> float:
        """The middle value."""
        return statistics.median(self.values)

    def __str__(self) -> str:
        threads = f", {self.threads} thread{'s' * (self.threads > 1)}" if self.threads else ""
        return f"{self.contestant}: {number(self.median)} {self.unit}{threads}"


@dataclass(frozen=True)
class Row:
    """The ratio of two figures, or one figure alone, with the target for it if there is one."""

    work: str
    figure: Figure
    over: Figure | None = None
    at_least: float | None = None
    at_most: float | None = None
    plotted: bool = False  # The ratio says how many times as fast as a peer drape is.

    @property
    def result(self) -> float:
        """The ratio of the medians."""
        return self.figure.median / (self.over.median if self.over else 1)

    @property
    def spread(self) -> tuple[float, float]:
        """The least and the greatest ratio of any two repeats."""
        below = self.over.values if self.over else [1.0]
        ratios = [a / b for a in self.figure.values for b in below]
        return min(ratios), max(ratios)

    @property
    def met(self) -> bool | None:
        """None if there is no target."""
        if self.at_least is not None:
            return self.result >= self.at_least
        return None if self.at_most is None else 0 < self.result <= self.at_most

    def as_json(self) -> dict[str, Any]:
        """All that is known of the row."""
        return asdict(self) | {"result": self.result, "spread": self.spread, "met": self.met}

    def cells(self) -> list[str]:
        """The row of the table."""
        low, high = self.spread
        limits = (("at least", self.at_least), ("at most", self.at_most))
        return [
            self.work,
            number(self.result) + ("" if self.over else f" {self.figure.unit}"),
            f"{number(low)} to {number(high)}" if low != high else "",
            "".join(
                f"{words} {round(limit, 2):,g}" for words, limit in limits if limit is not None
            ),
            {True: "yes", False: "NO", None: ""}[self.met],
            f"{self.figure} / {self.over}" if self.over else str(self.figure),
        ]


def row_table(rows: Sequence[Row]) -> str:
    """The rows in Markdown."""
    header = ["Work", "Result", "Spread", "Target", "Met", "Medians"]
    return table(header, [row.cells() for row in rows])


def plot(rows: Sequence[Row], path: Path) -> None:
    """Draws how many times as fast as each peer drape is, with the spreads and the targets."""
    from matplotlib.figure import Figure as Picture

    picture = Picture(figsize=(9, 1.3 + 0.3 * len(rows)), layout="constrained")
    axes = picture.subplots()
    heights = range(len(rows))
    results = [row.result for row in rows]
    axes.barh(heights, [it - 1 for it in results], 0.65, left=1, color="#7fb2d9")
    lows, highs = zip(*(row.spread for row in rows), strict=True)
    axes.hlines(heights, lows, highs, color="#1b3a57", label="spread of the repeats")
    aims = [(row.at_least, height) for height, row in enumerate(rows) if row.at_least]
    if aims:
        axes.plot(*zip(*aims, strict=True), "|", color="#c0392b", ms=15, mew=2, label="target")
    beside = axes.secondary_yaxis("right")
    beside.set_yticks(heights, [number(it) for it in results])
    beside.tick_params(length=0)
    axes.set_yticks(heights, [row.work for row in rows])
    axes.set_xscale("log")
    axes.set_xlim(0.9 * min(*lows, 1), 1.3 * max(*highs, *(it for it, _ in aims), 1))
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.set_xlabel("How many times as fast as the peer drape is")
    axes.grid(axis="x", color="0.9")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(axis="y", length=0)
    picture.legend(loc="outside lower right", ncols=2, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    picture.savefig(path, dpi=110)
