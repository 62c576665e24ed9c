"""Exceptions for gRPC's status codes. Where Python has a matching one, they derive from it too."""

import re
import sys
import warnings
from collections.abc import Iterable

import grpc

from ._spelling import with_keywords


class DrapeError(Exception):
    """A call failed. `str(error)` is the server's message, and `code` gRPC's name for the cause."""

    code: str = "UNKNOWN"


class InvalidArgumentError(DrapeError, ValueError):
    """The samples, the points or an option are at fault."""

    code = "INVALID_ARGUMENT"


class NotFoundError(DrapeError, LookupError):
    """There is no model of that name."""

    code = "NOT_FOUND"


class AlreadyExistsError(DrapeError):
    """A fit with `if_absent` found a model of that name."""

    code = "ALREADY_EXISTS"


class AbortedError(DrapeError):
    """A fit with `if_version` found another version."""

    code = "ABORTED"


class FailedPreconditionError(DrapeError):
    """The model is not in a state to answer."""

    code = "FAILED_PRECONDITION"


class DataLossError(DrapeError):
    """The model's file is damaged."""

    code = "DATA_LOSS"


class UnauthenticatedError(DrapeError):
    """The token is missing or wrong."""

    code = "UNAUTHENTICATED"


class PermissionDeniedError(DrapeError):
    """The token may only read."""

    code = "PERMISSION_DENIED"


class ResourceExhaustedError(DrapeError):
    """The call would pass one of the server's limits, which the message names."""

    code = "RESOURCE_EXHAUSTED"


class UnavailableError(DrapeError, ConnectionError):
    """No server answered, or the call was cut off."""

    code = "UNAVAILABLE"


class DeadlineExceededError(DrapeError, TimeoutError):
    """The call took longer than its `timeout`."""

    code = "DEADLINE_EXCEEDED"


class FitWarning(UserWarning):
    """Something about the samples deserves a look, such as a unit that was converted."""


class GridWarning(UserWarning):
    """Something about a grid deserves a look, such as a `max_gap` that blanks nearly all of it."""


def warn(messages: Iterable[str], kind: type[Warning] = FitWarning) -> None:
    """Issues warnings at the first line of the call stack that is outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, kind, stacklevel=level)


def lacks_area(error: InvalidArgumentError) -> bool:
    """Whether a fit was refused since some field's samples span no area."""
    return bool(re.search("collinear|great circle|three distinct", str(error)))


_BY_CODE = {kind.code: kind for kind in DrapeError.__subclasses__()}


def _is_cut_off(code: str, message: str) -> bool:
    """Whether the call was lost on its way, which gRPC reports under several codes.

    A proxy whose server dies resets the stream, as does a server whose buffers are full, and one
    that is stopping cancels it.
    """
    reset = "RST_STREAM" in message or "Stream removed" in message
    return code == "CANCELLED" or (reset and code in ("INTERNAL", "UNKNOWN", "RESOURCE_EXHAUSTED"))


def is_unreachable(error: grpc.RpcError) -> bool:
    """Whether no connection could be made, so that nothing was sent."""
    causes = ("failed to connect", "DNS resolution failed", "errors resolving")
    return error.code().name == UnavailableError.code and (error.details() or "").startswith(causes)


def from_rpc(error: grpc.RpcError, address: str, *, in_doubt: bool) -> DrapeError:
    """The exception for a failed call to `address`. One that is `in_doubt` may have had effect."""
    code = error.code().name
    message = with_keywords(error.details() or code)
    if in_doubt and (code == UnavailableError.code or _is_cut_off(code, message)):
        return UnavailableError(
            f"the call to {address} was cut off ({message}). It may have taken effect, so it was "
            "not sent again"
        )
    if _is_cut_off(code, message):
        return UnavailableError(
            f"the call to {address} was cut off ({message}). The server is overloaded or "
            "stopping; try again"
        )
    # A server whose store is down has answered, and says so itself.
    trailers: Iterable[object] = error.trailing_metadata() or ()
    if code == UnavailableError.code and ("drape-unchanged", "store") not in trailers:
        message = (
            f"no drape server answers at {address} ({message}). Check the address, which "
            "DRAPE_SERVER may have set, and the TLS settings. Or start one with `drape-server`, or "
            "use drape_client.local()"
        )
    translated = _BY_CODE.get(code, DrapeError)(message)
    translated.code = code
    return translated
