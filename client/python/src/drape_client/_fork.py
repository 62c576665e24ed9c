"""Makes a fork wait until no other thread is in a call.

gRPC can't prepare for a fork during a call. The child then shares its parent's sockets and takes
their events, so that a call in either process may hang.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class _Gate:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._changed = threading.Condition()
        self._callers: set[int] = set()
        self._fork_count = 0

    def before_fork(self) -> None:
        with self._changed:
            self._fork_count += 1
            self._changed.wait_for(lambda: self._callers <= {threading.get_ident()})

    def after_fork(self) -> None:
        with self._changed:
            self._fork_count -= 1
            self._changed.notify_all()

    @contextmanager
    def calling(self) -> Iterator[None]:
        """Holds off forks, after waiting for any that has begun."""
        thread = threading.get_ident()
        if thread in self._callers:  # A progress function may make calls of its own.
            yield
            return
        try:
            with self._changed:
                self._changed.wait_for(lambda: not self._fork_count)
                self._callers.add(thread)
            yield
        finally:
            with self._changed:
                self._callers.discard(thread)
                self._changed.notify_all()


_GATE = _Gate()
calling = _GATE.calling

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_GATE.before_fork, after_in_parent=_GATE.after_fork, after_in_child=_GATE.reset
    )
