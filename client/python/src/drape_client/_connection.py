"""Channels, credentials, deadlines and retries: all that knows of gRPC."""

from __future__ import annotations

import functools
import itertools
import os
import random
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import grpc

from . import _errors, _wire
from ._messages import HealthCheckRequest, HealthCheckResponse

Reply = TypeVar("Reply")
Outcome = TypeVar("Outcome")

DEFAULT_RETRIES = 4

_SERVICE = "/drape.v1.Interpolator/"
_HEALTH_CHECK = "/grpc.health.v1.Health/Check"
_LOOPBACK = re.compile(r"(localhost|127(\.\d+){3}|\[::1\])(:\d+)?")
_FIRST_RETRY_SECONDS = 0.1
_LONGEST_RETRY_SECONDS = 2.0
_POLL_SECONDS = 0.25
_SHUN_SECONDS = 30


@dataclass(frozen=True)
class Settings:
    """All that another process needs to reach the same servers."""

    addresses: tuple[str, ...]
    token: str | None = field(default=None, repr=False)
    tls: bool = False
    tls_ca: bytes | None = field(default=None, repr=False)
    tls_client_cert: bytes | None = field(default=None, repr=False)
    tls_client_key: bytes | None = field(default=None, repr=False)
    tls_server_name: str | None = None
    timeout: float | None = None
    retries: int = DEFAULT_RETRIES


def _open_channel(settings: Settings, address: str) -> grpc.Channel:
    options: list[tuple[str, int | str]] = [
        ("grpc.max_receive_message_length", -1),
        # gRPC's own pauses grow to two minutes, which a restarted server would seem to take.
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 500),
        ("grpc.use_local_subchannel_pool", 1),
        # `Connection.read` retries. gRPC's own retries can put CANCELLED for the server's status.
        ("grpc.enable_retries", 0),
        # Notices a peer that vanished without closing the connection.
        ("grpc.keepalive_time_ms", 60_000),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.enable_http_proxy", int(not _LOOPBACK.fullmatch(address))),
    ]
    if not settings.tls:
        return grpc.insecure_channel(address, options)
    if settings.tls_server_name:
        options.append(("grpc.ssl_target_name_override", settings.tls_server_name))
    credentials = grpc.ssl_channel_credentials(
        settings.tls_ca, settings.tls_client_key, settings.tls_client_cert
    )
    return grpc.secure_channel(address, credentials, options)


@dataclass(frozen=True)
class Attempt:
    """Makes calls to one server until one deadline."""

    channel: grpc.Channel
    metadata: tuple[tuple[str, str], ...]
    deadline: float | None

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
            while True:
                try:
                    return _wire.decode(reply_type, future.result(_POLL_SECONDS))
                except grpc.FutureTimeoutError:
                    pass
                poll()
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
        self._shunned_until: dict[str, float] = {}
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
            key, _open_channel(self.settings, address)
        )

    def _deadline(self, timeout: float | None) -> float | None:
        timeout = self.settings.timeout if timeout is None else timeout
        return None if timeout is None or timeout == float("inf") else time.monotonic() + timeout

    def _attempt(self, work: Callable[[Attempt], Outcome], attempt: Attempt) -> Outcome:
        try:
            return work(attempt)
        except grpc.RpcError as error:
            failure = _errors.from_rpc(error, " or ".join(self.settings.addresses))
        # Raised here, it has no context: Dask would pickle that too, and gRPC's errors can't be.
        raise failure

    def _addresses_in_turn(self) -> list[str]:
        """The replicas in the order to try. One that let a call time out lately comes last."""
        addresses, now = self.settings.addresses, time.monotonic()
        turn = next(self._turns) % len(addresses)
        return sorted(
            addresses[turn:] + addresses[:turn], key=lambda it: self._shunned_until.get(it, 0) > now
        )

    def read(self, work: Callable[[Attempt], Outcome], timeout: float | None) -> Outcome:
        """Runs work that changes nothing, and starts it again if its server goes away."""
        deadline, addresses = self._deadline(timeout), self._addresses_in_turn()
        retry, pause = 0, _FIRST_RETRY_SECONDS
        while True:
            address = addresses[retry % len(addresses)]
            try:
                return self._attempt(
                    work, Attempt(self._channel(address), self._metadata, deadline)
                )
            except _errors.DeadlineExceededError:
                self._shunned_until[address] = time.monotonic() + _SHUN_SECONDS
                raise
            except _errors.UnavailableError:
                retry += 1
                late = deadline is not None and time.monotonic() + pause > deadline
                if late or retry >= (self.settings.retries + 1) * len(addresses):
                    raise
            if retry % len(addresses) == 0:
                time.sleep(pause)
                pause = min(2 * pause, _LONGEST_RETRY_SECONDS)

    def write(self, work: Callable[[Attempt], Outcome], timeout: float | None) -> Outcome:
        """Finds a server that answers, and runs work there once: it may have taken effect."""

        def reach(attempt: Attempt) -> Attempt:
            attempt.health()
            return attempt

        return self._attempt(work, self.read(reach, timeout))


@functools.lru_cache(maxsize=16)
def shared_connection(settings: Settings) -> Connection:
    """Lets the many handles that a worker unpickles share their channels."""
    return Connection(settings)
