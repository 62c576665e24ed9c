"""Calls, their deadlines, and their retries over a client's replicas."""

from __future__ import annotations

import functools
import itertools
import math
import os
import random
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import grpc

from . import _errors, _fork, _wire
from ._channel import Settings, open_channel
from ._messages import HealthCheckRequest, HealthCheckResponse

Reply = TypeVar("Reply")
Outcome = TypeVar("Outcome")

_SERVICE = "/drape.v1.Interpolator/"
_HEALTH_CHECK = "/grpc.health.v1.Health/Check"
_FIRST_RETRY_SECONDS = 0.1
_LONGEST_RETRY_SECONDS = 1.0
_POLL_SECONDS = 0.25
# How long a replica comes last after it was unavailable, and after it let a call time out.
_SHORT_SHUN_SECONDS, _LONG_SHUN_SECONDS = 2, 30
# After this long, or a tenth of the time that is left, a change is sent off anyway, since release
# 1.0 never says that it has a call.
_ADMISSION_SECONDS = 1.0


@dataclass
class _Replica:
    address: str
    shunned_until: float = 0
    admits: bool = True  # Whether it says when it has taken a call on.


def _has(metadata: Any, key: str) -> bool:
    return any(name == key for name, _ in metadata or ())


@dataclass
class Attempt:
    """Makes calls to one server until one deadline."""

    replica: _Replica
    channel: grpc.Channel
    metadata: tuple[tuple[str, str], ...]
    deadline: float | None
    may_have_changed: bool = False  # Whether a `change` may have taken effect.

    def _options(self) -> dict[str, Any]:
        left = None if self.deadline is None else max(self.deadline - time.monotonic(), 0)
        return {"metadata": self.metadata, "timeout": left}

    def unary(self, method: str, request: object, reply_type: type[Reply]) -> Reply:
        """One request and one reply. `method` is an RPC's name, or a whole path."""
        path = method if method.startswith("/") else _SERVICE + method
        call: Any = self.channel.unary_unary(path)
        return _wire.decode(reply_type, call(_wire.encode(request), **self._options()))

    def glance(self, method: str, request: object, reply_type: type[Reply]) -> Reply | None:
        """As `unary`, for news that can be done without: None if it fails or is slow."""
        brief = replace(self, deadline=time.monotonic() + _POLL_SECONDS)
        try:
            return brief.unary(method, request, reply_type)
        except grpc.RpcError:
            return None

    def health(self) -> HealthCheckResponse:
        """Calls the standard health service."""
        return self.unary(_HEALTH_CHECK, HealthCheckRequest(), HealthCheckResponse)

    def wait_for(
        self,
        method: str,
        requests: Iterable[object],
        reply_type: type[Reply],
        poll: Callable[[], object],
    ) -> Reply:
        """Any number of requests and one reply, with `poll` called while it waits.

        An exception, such as KeyboardInterrupt, cancels the call.
        """
        call: Any = self.channel.stream_unary(_SERVICE + method)
        future = call.future(_encoded(requests), **self._options())
        try:
            return _wire.decode(reply_type, _result(future, poll))
        finally:
            future.cancel()

    def change(
        self,
        method: str,
        requests: Iterable[object],
        reply_type: type[Reply],
        poll: Callable[[], object] = lambda: None,
    ) -> Reply:
        """As `wait_for`, for a Fit or a Delete.

        It takes effect only once its stream has ended. So the stream is held open until the server
        says that it has taken the call on: one that is lost before then can be sent again.
        """
        admitted, ended = threading.Event(), threading.Event()

        def held_open(messages: Iterator[bytes]) -> Iterator[bytes]:
            yield from messages
            if self.replica.admits:
                left = (self.deadline or math.inf) - time.monotonic()
                admitted.wait(min(_ADMISSION_SECONDS, left / 10))
            self.may_have_changed = not ended.is_set()

        def note_admission() -> None:
            if _has(future.initial_metadata(), "drape-admitted"):
                admitted.set()

        def note_end(_: object) -> None:
            ended.set()
            admitted.set()

        call: Any = self.channel.stream_unary(_SERVICE + method)
        options = self._options() | {"metadata": (*self.metadata, ("drape-expect", "admission"))}
        future = call.future(held_open(_encoded(requests)), **options)
        try:
            future.add_done_callback(note_end)
            threading.Thread(target=note_admission, name="drape-admission", daemon=True).start()
            reply = _result(future, poll)
            self.replica.admits = _has(future.initial_metadata(), "drape-admitted")
            return _wire.decode(reply_type, reply)
        finally:
            future.cancel()

    @contextmanager
    def stream(
        self, method: str, requests: Iterable[object], reply_type: type[Reply]
    ) -> Iterator[Iterator[Reply]]:
        """Gives the replies while another thread writes the requests. Leaving cancels the call."""
        call: Any = self.channel.stream_stream(_SERVICE + method)
        replies = call(_encoded(requests), **self._options())
        try:
            yield (_wire.decode(reply_type, reply) for reply in replies)
        finally:
            replies.cancel()


def _result(future: Any, poll: Callable[[], object]) -> bytes:
    while True:
        try:
            reply: bytes = future.result(_POLL_SECONDS)
        except grpc.FutureTimeoutError:
            pass
        else:
            return reply
        poll()


def _encoded(requests: Iterable[object]) -> Iterator[bytes]:
    # The first request holds the options. It is encoded here and now, because an error on gRPC's
    # writing thread would not reach the caller.
    encoded = map(_wire.encode, requests)
    return itertools.chain([next(encoded)], encoded)


class Connection:
    """Channels to one server or to its replicas, which take calls in turn.

    Threads may share it. It pickles as its settings, and opens new channels after a fork.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        token = settings.token
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()
        self._turns = itertools.count(random.SystemRandom().randrange(len(settings.addresses)))
        self._channels: dict[tuple[int, str], grpc.Channel] = {}
        self._replicas = [_Replica(it) for it in settings.addresses]
        self._reached = False  # Whether any server has ever answered.
        self._closed = False

    def __reduce__(self) -> tuple[Any, ...]:
        return shared_connection, (self.settings,)

    @property
    def closed(self) -> bool:
        """Whether `close` was called."""
        return self._closed

    def close(self) -> None:
        """Cancels the calls under way and refuses new ones."""
        self._closed = True
        for (process, _), channel in list(self._channels.items()):
            if process == os.getpid():
                channel.close()

    def _channel(self, address: str) -> grpc.Channel:
        if self._closed:
            raise ValueError("this drape client is closed")
        # There is no lock here, which a fork could leave held for ever.
        key = (os.getpid(), address)
        return self._channels.get(key) or self._channels.setdefault(
            key, open_channel(self.settings, address)
        )

    def _deadline(self, timeout: float | None) -> float | None:
        timeout = self.settings.timeout if timeout is None else timeout
        return None if timeout is None or timeout == float("inf") else time.monotonic() + timeout

    def _attempt(self, work: Callable[[Attempt], Outcome], attempt: Attempt) -> Outcome:
        try:
            outcome = work(attempt)
        except grpc.RpcError as error:
            if _errors.is_unreachable(error) or _has(error.trailing_metadata(), "drape-unchanged"):
                attempt.may_have_changed = False
            self._reached |= not _errors.is_unreachable(error)
            addresses = " or ".join(self.settings.addresses)
            failure = _errors.from_rpc(error, addresses, in_doubt=attempt.may_have_changed)
        else:
            self._reached = True
            return outcome
        # Raised here, it has no context: Dask would pickle that too, and gRPC's errors can't be.
        raise failure

    def _replicas_in_turn(self) -> list[_Replica]:
        """The replicas in the order to try. One that failed lately comes last."""
        replicas, now = self._replicas, time.monotonic()
        turn = next(self._turns) % len(replicas)
        return sorted(replicas[turn:] + replicas[:turn], key=lambda it: it.shunned_until > now)

    def run(
        self,
        work: Callable[[Attempt], Outcome],
        timeout: float | None,
        *,
        patient: bool = True,
        urgent: bool = False,
    ) -> Outcome:
        """Runs work, and starts it again if its server goes away before it changed anything.

        Each replica is tried `retries` times more. If it is `patient`, and a server has ever
        answered, it also goes on for `retry_time`. Short work that is `urgent` does not queue
        behind a fork that waits.
        """
        deadline, replicas = self._deadline(timeout), self._replicas_in_turn()
        failure_count, pause, give_up = 0, _FIRST_RETRY_SECONDS, math.inf
        while True:
            replica = replicas[failure_count % len(replicas)]
            try:
                with _fork.calling(urgent=urgent):
                    channel = self._channel(replica.address)
                    attempt = Attempt(replica, channel, self._metadata, deadline)
                    return self._attempt(work, attempt)
            except _errors.DeadlineExceededError:
                replica.shunned_until = time.monotonic() + _LONG_SHUN_SECONDS
                raise
            except _errors.UnavailableError:
                now = time.monotonic()
                replica.shunned_until = now + _SHORT_SHUN_SECONDS
                if attempt.may_have_changed:
                    raise
                give_up = min(give_up, now + self.settings.retry_time)
                failure_count += 1
                if failure_count % len(replicas) != 0:
                    continue
                has_retries = failure_count <= self.settings.retries * len(replicas)
                has_time = patient and self._reached and now + pause < give_up
                if not (has_retries or has_time) or now + pause > (deadline or math.inf):
                    raise
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_RETRY_SECONDS)


@functools.lru_cache(maxsize=16)
def shared_connection(settings: Settings) -> Connection:
    """Lets the many handles that a worker unpickles share their channels."""
    return Connection(settings)
