"""Makes a fork wait until no other thread is in a call.

gRPC can't prepare for a fork during a call. The child then shares its parent's sockets and takes
their events, so that a call in either process may hang.
"""

import importlib
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class _Gate:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._changed = threading.Condition()
        self._callers: dict[int, bool] = {}  # Whether each thread's call is urgent.
        self._forkers: set[int] = set()

    def _awaited(self) -> list[bool]:
        """The calls that a fork waits for. One whose progress function forks can't end before."""
        return [urgent for thread, urgent in self._callers.items() if thread not in self._forkers]

    def before_fork(self) -> None:
        with self._changed:
            self._forkers.add(threading.get_ident())
            self._changed.notify_all()
            self._changed.wait_for(lambda: not self._awaited())

    def after_fork(self) -> None:
        with self._changed:
            self._forkers.discard(threading.get_ident())
            self._changed.notify_all()

    @contextmanager
    def calling(self, *, urgent: bool) -> Iterator[None]:
        """Holds off forks, after waiting for any that has begun.

        An `urgent` call goes ahead of a fork that still waits for a call that is not.
        """
        thread = threading.get_ident()
        if thread in self._callers:  # A progress function may make calls of its own.
            yield
            return
        try:
            with self._changed:
                self._changed.wait_for(
                    lambda: not self._forkers or (urgent and not all(self._awaited()))
                )
                self._callers[thread] = urgent
            yield
        finally:
            with self._changed:
                self._callers.pop(thread, None)
                self._changed.notify_all()


_GATE = _Gate()
calling = _GATE.calling

if hasattr(os, "register_at_fork"):
    # These take locks before a fork, which a progress function may need. The hook that is
    # registered last runs first, so this one then waits without them.
    importlib.import_module("concurrent.futures.thread")
    importlib.import_module("logging")
    os.register_at_fork(
        before=_GATE.before_fork, after_in_parent=_GATE.after_fork, after_in_child=_GATE.reset
    )
