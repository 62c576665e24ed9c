"""A bare gRPC client made from the .proto files, for tests of the server itself.

Unlike the real clients it checks, splits and retries nothing, so it sends just what a test says.
Requests are dicts of a message's fields, or bytes.
"""

import queue
import tempfile
import time
from pathlib import Path

import grpc
import numpy as np
import pytest
from drape_testing import ROOT, TIMEOUT_SECONDS, run
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory


def _load_service():
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "api.binpb"
        run(
            "protoc",
            "-I",
            ROOT / "proto",
            "--include_imports",
            "-o",
            out,
            "drape/v1/interpolator.proto",
        )
        pool = descriptor_pool.DescriptorPool()
        for file in descriptor_pb2.FileDescriptorSet.FromString(out.read_bytes()).file:
            pool.Add(file)
    return pool.FindServiceByName("drape.v1.Interpolator")


SERVICE = _load_service()


def encode(method, request):
    if isinstance(request, bytes):
        return request
    kind = message_factory.GetMessageClass(SERVICE.methods_by_name[method].input_type)
    return kind(**request).SerializeToString()


class Stream:
    """An open call. Leaving it as a context manager cancels it."""

    def __init__(self, wire, method):
        self._requests = queue.SimpleQueue()
        self.replies = wire.start(method, iter(self._requests.get, None))

    def send(self, request):
        self._requests.put(request)
        return self

    def ask(self, request):
        return next(self.send(request).replies)

    def finish(self):
        """Ends the requests, and gives the remaining replies."""
        return list(self.send(None).replies)

    def cancel(self):
        self.replies.cancel()
        self.send(None)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.cancel()


class Wire:
    """One connection. Like any gRPC client by default, it refuses a reply over 4 MiB."""

    def __init__(self, address, authorization=None, credentials=None):
        options = [
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.enable_http_proxy", 0),
            # Else gRPC sends a refused call again, and may put CANCELLED for the server's status.
            ("grpc.enable_retries", 0),
        ]
        self.channel = (
            grpc.secure_channel(address, credentials, options)
            if credentials
            else grpc.insecure_channel(address, options)
        )
        self._metadata = [("authorization", authorization)] if authorization else []

    def start(self, method, requests):
        reply = message_factory.GetMessageClass(SERVICE.methods_by_name[method].output_type)
        call = self.channel.stream_stream(
            f"/{SERVICE.full_name}/{method}", lambda it: encode(method, it), reply.FromString
        )
        return call(iter(requests), metadata=self._metadata, timeout=TIMEOUT_SECONDS)

    def open(self, method):
        return Stream(self, method)

    def call(self, method, *requests):
        """All the replies."""
        return list(self.start(method, requests))

    def one(self, method, *requests):
        """The only reply."""
        (reply,) = self.call(method, *requests)
        return reply

    def stats(self, **request):
        return self.one("Stats", request)

    def health(self):
        check = self.channel.unary_unary("/grpc.health.v1.Health/Check")
        return {b"\x08\x01": "SERVING", b"\x08\x02": "NOT_SERVING"}[check(b"", TIMEOUT_SECONDS)]

    def fit(self, model, level=0, row_count=30, **options):
        """Fits `slope`, and gives the version."""
        return self.one("Fit", *slope(model, level, row_count, **options)).version

    def level(self, model):
        """The level and the version of a model of `slope`."""
        reply = self.one("Evaluate", {"model": model, "points": MIDDLE})
        return level_of(reply), reply.version


MIDDLE = {"x": [0.5], "y": [0.25]}


def slope(model, level=0, row_count=30, **options):
    """The messages of a fit of the field "z", which is level + x - 2y on the unit square."""
    x, y = np.random.default_rng(row_count).random((2, row_count))
    x[:4], y[:4] = [0, 1, 0, 1], [0, 0, 1, 1]
    parts = [slice(start, start + 20_000) for start in range(0, row_count, 20_000)]
    return [
        {
            "model": model,
            "options": options,
            "points": {"x": x[part].tolist(), "y": y[part].tolist()},
            "fields": [{"name": "z", "values": (level + x[part] - 2 * y[part]).tolist()}],
        }
        for part in parts
    ]


def level_of(reply):
    """The level of the model that gave this reply at MIDDLE. It must be a whole number."""
    (value,) = reply.fields[0].values
    assert value == pytest.approx(round(value), abs=1e-6)
    return round(value)


def joined(replies, column="values", field=0):
    """One column of a stream's replies."""
    return np.concatenate([getattr(it.fields[field], column)[:] for it in replies if it.fields])


def refused(code, *words):
    """A context that expects this status code, with each of `words` in its message."""
    return pytest.raises(
        grpc.RpcError,
        check=lambda error: error.code().name == code and all(w in error.details() for w in words),
    )


def wait_until(condition):
    """Gives the first true value of `condition()`."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return value
