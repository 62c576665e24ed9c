"""Runs a piece of work from start to end on one replica, and on another if that one is lost."""

from __future__ import annotations

import itertools
import random
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from ._errors import (
    DeadlineExceededError,
    DrapeError,
    NotFoundError,
    ResourceExhaustedError,
    UnavailableError,
)
from ._model import Model

Outcome = TypeVar("Outcome")

# Fits a model, given its name, values, derivatives, mesh and keywords, and issues no warnings.
Fit = Callable[[None, Any, None, None, Mapping[str, Any]], Model]

# A cluster may have many more workers than the servers have room for, so they wait their turn.
_BUSY_SECONDS = 600
_LONGEST_PAUSE_SECONDS = 2


def _is_busy(error: DrapeError) -> bool:
    return isinstance(error, ResourceExhaustedError) and "try again" in str(error)


def _is_lost(error: DrapeError) -> bool:
    """A restarted server has lost its temporary models, and a store may leave a fit in doubt."""
    lost = UnavailableError, DeadlineExceededError, NotFoundError
    return isinstance(error, lost) or error.code == "UNKNOWN"


@dataclass(frozen=True)
class Replicas:
    """It can be pickled. The work must leave nothing behind but temporary models."""

    fits: tuple[Fit, ...]  # Each asks one replica, once.
    retries: int
    retry_time: float
    owner: object  # The client, since a private server lasts only as long as that.

    def run(self, work: Callable[[Fit], Outcome]) -> Outcome:
        """Replicas need not share a store."""
        first_failure = None
        for round_count in itertools.count():
            errors = []
            for fit in random.SystemRandom().sample(self.fits, len(self.fits)):
                try:
                    return work(fit)
                except DrapeError as error:
                    if not (_is_busy(error) or _is_lost(error)):
                        raise
                    errors.append(error)
            first_failure = first_failure or time.monotonic()
            busy = list(filter(_is_busy, errors))
            patience = _BUSY_SECONDS if busy else self.retry_time
            if round_count >= self.retries and time.monotonic() - first_failure >= patience:
                break
            longest = min(0.1 * 1.5 ** min(round_count, 10), _LONGEST_PAUSE_SECONDS)
            time.sleep(random.SystemRandom().uniform(0, longest))
        raise (busy or errors)[0]
