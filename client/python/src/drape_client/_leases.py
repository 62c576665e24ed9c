"""Keeps temporary models alive while their handles are, and removes them afterwards.

If this process dies, the renewals stop, and the server removes the models by itself.
"""

from __future__ import annotations

import atexit
import os
import queue
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

from ._connection import Connection
from ._errors import DrapeError, NotFoundError
from ._messages import DeleteRequest, DeleteResponse, StatsRequest
from .reports import StatsResponse

DEFAULT_SECONDS = 60.0
_RENEWALS_PER_LEASE = 4
_CALL_SECONDS = 5.0


@dataclass
class _Lease:
    interval: float
    due: float


class Leases:
    """The temporary models of one client. A thread renews them for as long as there are any."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._reset()

    def __reduce__(self) -> tuple[type[Leases], tuple[Connection]]:
        return Leases, (self._connection,)

    def _reset(self) -> None:
        self._process = os.getpid()
        self._held: dict[str, _Lease] = {}
        self._lock = threading.Lock()
        # Names to remove, or None to wake the thread. A garbage collection may put to this kind
        # of queue at any moment, which is not true of locks or of gRPC.
        self._dropped: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._running = False

    def hold(self, name: str, seconds: float) -> None:
        """Starts to renew a model whose lease is this long."""
        if self._process != os.getpid():
            self._reset()
        interval = min(seconds, DEFAULT_SECONDS) / _RENEWALS_PER_LEASE
        with self._lock:
            self._held[name] = _Lease(interval, time.monotonic() + interval)
            if not self._running:
                self._running = True
                atexit.register(self.release_all)
                threading.Thread(target=self._run, name="drape-leases", daemon=True).start()
        self._dropped.put(None)

    def release_soon(self, name: str) -> None:
        """As `release`, but safe in a finalizer."""
        self._dropped.put(name)

    def release(self, name: str) -> None:
        """Removes a model, if this process holds it. Should that fail, its lease runs out."""
        if self._process != os.getpid() or name not in self._held:
            return
        with suppress(DrapeError, ValueError):
            # No other model will have this name, so it is safe to repeat.
            self._connection.run(
                lambda it: it.unary("Delete", DeleteRequest(name), DeleteResponse),
                _CALL_SECONDS,
                patient=False,
                urgent=True,  # The thread that renews the others may be the one to do this.
            )
        # Only now, so that an exit that overtakes the thread still finds it.
        self._held.pop(name, None)
        self._dropped.put(None)

    def release_all(self) -> None:
        """Removes every model, as far as that can be done in a few seconds."""
        deadline = time.monotonic() + _CALL_SECONDS
        for name in list(self._held):
            if time.monotonic() < deadline:
                self.release(name)
        self._held.clear()

    def _renew(self, name: str) -> None:
        try:
            self._connection.run(
                lambda it: it.unary("Stats", StatsRequest(name), StatsResponse),
                _CALL_SECONDS,
                urgent=True,
            )
        except (NotFoundError, ValueError):  # The model is gone, or the client is closed.
            self._held.pop(name, None)
        except DrapeError:  # The next renewal may get through in time.
            pass

    def _run(self) -> None:
        while True:
            with self._lock:
                leases = list(self._held.items())
                if not leases:
                    self._running = False
                    atexit.unregister(self.release_all)
                    return
            name, lease = min(leases, key=lambda item: item[1].due)
            if (wait := lease.due - time.monotonic()) <= 0:
                lease.due = time.monotonic() + lease.interval
                self._renew(name)
                continue
            with suppress(queue.Empty):
                if dropped := self._dropped.get(timeout=wait):
                    self.release(dropped)
