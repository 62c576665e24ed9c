"""Reports on long calls, to a function or as one line of standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1
_BAR_WIDTH = 30


@dataclass(frozen=True)
class Progress:
    """How far a call has come. `done` and `total` count rows, points or steps, if they can."""

    stage: str
    done: int | None = None
    total: int | None = None


Reporter = Callable[[Progress], object]
# A function to call; or whether to draw a bar; or None, for a bar on a terminal or in a notebook.
ProgressChoice = Reporter | bool | None


class _Bar:
    def __init__(self, quiet_seconds: float) -> None:
        self._start = time.monotonic()
        self._next_draw = self._start + quiet_seconds
        self._width = 0

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic()
        if now < self._next_draw:
            return
        self._next_draw = now + _REDRAW_SECONDS
        line = f"drape: {progress.stage}"
        if progress.total and progress.done is not None:
            share = progress.done / progress.total
            line += f" [{'#' * round(share * _BAR_WIDTH):<{_BAR_WIDTH}}] {share:.0%}"
        self._draw(f"{line} {now - self._start:.0f} s")

    def _draw(self, line: str) -> None:
        print(f"\r{line:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(line)

    def erase(self) -> None:
        if self._width:
            self._draw("")


def _someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def reporting(choice: ProgressChoice) -> Iterator[Reporter | None]:
    """Gives the function to tell of one call's progress, or None if nobody wants to know."""
    if callable(choice):
        yield choice
    elif choice or (choice is None and _someone_is_watching()):
        bar = _Bar(0 if choice else _QUIET_SECONDS)
        try:
            yield bar
        finally:
            bar.erase()
    else:
        yield None
