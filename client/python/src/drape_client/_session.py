"""The part of a client that the handles of its models use too."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from . import _leases
from ._connection import Attempt, Connection
from ._errors import NotFoundError
from ._messages import DeleteRequest, DeleteResponse, StatsRequest
from ._progress import ProgressChoice
from .reports import ModelStats, StatsResponse


class Session:
    """A connection, the leases held over it, and the calls that give no `Model`."""

    def __init__(self, connection: Connection, progress: ProgressChoice = None) -> None:
        self._connection = connection
        self._progress = progress
        self._leases = _leases.Leases(connection)

    def _has_ended(self) -> bool:
        return self._connection.closed

    def _progress_choice(self, keywords: Mapping[str, Any]) -> ProgressChoice:
        choice: ProgressChoice = keywords.get("progress")
        return self._progress if choice is None else choice

    def stats(
        self, name: str | None = None, *, page_size: int = 0, timeout: float | None = None
    ) -> StatsResponse:
        """The server, the fits under way, and the model of that name or else all models.

        Models are fetched `page_size` at a time, and their reports lack fields and warnings.
        """
        if name == "":
            raise ValueError("the model's name is empty")

        def fetch(attempt: Attempt) -> StatsResponse:
            models: list[ModelStats] = []
            request = StatsRequest(name or "", page_size)
            while True:
                page = attempt.unary("Stats", request, StatsResponse)
                models += page.models
                if not page.next_page_token:
                    return replace(page, models=tuple(models))
                request = replace(request, page_token=page.next_page_token)

        return self._connection.run(fetch, timeout)

    def _stats_of_model(self, name: str, timeout: float | None) -> ModelStats:
        stats = self.stats(name, timeout=timeout)
        if not stats.models:  # The server answers for a name that only has a fit under way.
            raise NotFoundError(f'there is no model "{name}" yet; its first fit is under way')
        return stats.models[0]

    def delete(self, name: str, *, timeout: float | None = None) -> None:
        """Removes a model, or raises `NotFoundError`."""
        self._connection.run(
            lambda attempt: attempt.change("Delete", [DeleteRequest(name)], DeleteResponse), timeout
        )
