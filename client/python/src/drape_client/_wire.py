"""Protobuf's wire format for dataclasses, with packed columns as NumPy arrays.

The protobuf package can only fill and read a repeated field number by number, and it keeps one
pool of descriptors that a user's own generated `drape.v1` would share. So a message here is a
dataclass whose attributes are annotated with their field numbers:

    name: Annotated[str, 1] = ""
    values: Annotated[Doubles | None, 2] = None
    width: Annotated[int | None, 3, INT32] = None

`X | None` has presence and `tuple[X, ...]` is repeated. A `Literal` is an enum whose names are
numbered from 1. Unknown fields are skipped. A decoded column is a read-only view of the message.
"""

from __future__ import annotations

import functools
import operator
import struct
import types
import typing
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Doubles = NDArray[np.float64]
Int32s = NDArray[np.int32]
INT32 = "int32"

Message = TypeVar("Message")

_VARINT, _FIXED64, _DELIMITED, _FIXED32 = 0, 1, 2, 5
_DOUBLE = np.dtype("<f8")
_SCALARS = {str: "string", bool: "bool", float: "double", int: "int64"}


class FieldSpec(NamedTuple):
    """One field of a message, as its annotation describes it."""

    name: str
    number: int
    kind: str  # A protobuf scalar type, "enum" or "message".
    label: Literal["plain", "optional", "repeated", "column"]
    detail: Any  # An enum's names, or a message's class.


def _spec(name: str, annotation: Any) -> FieldSpec:
    hint, number, *marks = typing.get_args(annotation)
    label: Literal["plain", "optional", "repeated"] = "plain"
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        hint, label = typing.get_args(hint)[0], "optional"
    elif typing.get_origin(hint) is tuple:
        hint, label = typing.get_args(hint)[0], "repeated"
    if hint in (Doubles, Int32s):
        return FieldSpec(name, number, "double" if hint == Doubles else INT32, "column", None)
    if typing.get_origin(hint) is Literal:
        return FieldSpec(name, number, "enum", label, typing.get_args(hint))
    if hint in _SCALARS:
        return FieldSpec(name, number, INT32 if INT32 in marks else _SCALARS[hint], label, None)
    return FieldSpec(name, number, "message", label, hint)


@functools.cache
def schema(message_type: type) -> dict[int, FieldSpec]:
    """The fields of a message class, by number."""
    hints = typing.get_type_hints(message_type, include_extras=True)
    specs = (_spec(name, annotation) for name, annotation in hints.items())
    return {spec.number: spec for spec in specs}


def _varint(value: int) -> bytes:
    value &= 2**64 - 1
    encoded = bytearray()
    while value > 0x7F:
        encoded.append(value & 0x7F | 0x80)
        value >>= 7
    encoded.append(value)
    return bytes(encoded)


def _read_varint(data: memoryview, at: int) -> tuple[int, int]:
    value = shift = 0
    while True:
        byte = data[at]
        at += 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value, at
        shift += 7


def _pack_varints(values: Int32s) -> memoryview:
    """Encodes numbers that are not negative."""
    rest = np.asarray(values, np.uint32)[:, None] >> np.arange(0, 35, 7, dtype=np.uint32)
    needed = rest > 0
    needed[:, 0] = True
    groups = (rest & 0x7F).astype(np.uint8)
    groups[rest > 0x7F] |= 0x80
    return groups[needed].data


def _unpack_varints(data: memoryview) -> Int32s:
    groups = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(groups < 0x80) + 1
    lengths = np.diff(ends, prepend=0)
    starts = ends - lengths
    shifts = 7 * (np.arange(groups.size) - np.repeat(starts, lengths))
    return np.add.reduceat((groups & 0x7F).astype(np.int64) << shifts, starts).astype(np.int32)


def _integer(spec: FieldSpec, value: Any) -> int:
    if spec.kind == "enum":
        if value not in spec.detail:
            raise ValueError(f"it must be one of {', '.join(map(repr, spec.detail))}")
        return int(spec.detail.index(value)) + 1
    if spec.kind == "bool":
        if value not in (True, False):
            raise TypeError("it must be True or False")
        return int(value)
    bits = 32 if spec.kind == INT32 else 64
    if not -(2 ** (bits - 1)) <= operator.index(value) < 2 ** (bits - 1):
        raise ValueError(f"it must fit in {bits} bits")
    return operator.index(value)


def _encode_value(spec: FieldSpec, value: Any) -> list[bytes | memoryview]:
    body: list[bytes | memoryview]
    if spec.kind == "message":
        body = _parts(value)
    elif spec.kind == "string":
        if not isinstance(value, str):
            raise TypeError("it must be a string")
        body = [value.encode()]
    elif spec.label == "column" and spec.kind == INT32:
        body = [_pack_varints(value)]
    elif spec.label == "column":
        body = [np.ascontiguousarray(value, _DOUBLE).view(np.uint8).data]
    elif spec.kind == "double":
        return [_varint(spec.number << 3 | _FIXED64), struct.pack("<d", value)]
    else:
        return [_varint(spec.number << 3 | _VARINT), _varint(_integer(spec, value))]
    return [_varint(spec.number << 3 | _DELIMITED), _varint(sum(map(len, body))), *body]


def _parts(message: object) -> list[bytes | memoryview]:
    parts: list[bytes | memoryview] = []
    message_type: type = type(message)
    for spec in schema(message_type).values():
        value = getattr(message, spec.name)
        # A server refuses an option that it does not know, even one that is sent as False.
        is_unset = isinstance(value, str | bool | np.bool_) and not value
        if value is None or (spec.label == "plain" and is_unset):
            continue
        try:
            for item in value if spec.label == "repeated" else (value,):
                parts += _encode_value(spec, item)
        except (TypeError, ValueError, struct.error) as error:
            if spec.kind == "message":
                raise
            kind = ValueError if isinstance(error, ValueError) else TypeError
            raise kind(f"{spec.name} is {value!r}: {error}") from None
    return parts


def encode(message: object) -> bytes:
    """The message's bytes. A contiguous column of doubles is copied once.

    Raises TypeError or ValueError, naming the field, for a value that its type can't hold.
    """
    return b"".join(_parts(message))


def _records(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    """Each record's field number and payload."""
    at = 0
    while at < len(data):
        tag, at = _read_varint(data, at)
        wire_type = tag & 7
        if wire_type == _DELIMITED:
            size, at = _read_varint(data, at)
        elif wire_type == _VARINT:
            size = _read_varint(data, at)[1] - at
        else:
            size = {_FIXED64: 8, _FIXED32: 4}[wire_type]
        if at + size > len(data):
            raise ValueError("the message is cut short")
        yield tag >> 3, data[at : at + size]
        at += size


def _decode_value(spec: FieldSpec, payload: memoryview) -> Any:
    if spec.kind == "message":
        return decode(spec.detail, payload)
    if spec.kind == "string":
        return str(payload, "utf-8")
    if spec.kind == "double":
        return struct.unpack("<d", payload)[0]
    number = _read_varint(payload, 0)[0]
    if spec.kind == "enum":
        return spec.detail[number - 1] if 0 < number <= len(spec.detail) else None
    return bool(number) if spec.kind == "bool" else number - (number >> 63 << 64)


def _decode_field(spec: FieldSpec, payloads: list[memoryview]) -> Any:
    if spec.label == "repeated" and spec.kind != "double":
        return tuple(_decode_value(spec, payload) for payload in payloads)
    if spec.label in ("plain", "optional") and spec.kind != "message":
        return _decode_value(spec, payloads[-1])
    # A packed field, or a message, may come in several records, which count as one.
    joined = payloads[0] if len(payloads) == 1 else memoryview(b"".join(payloads))
    if spec.kind == "message":
        return _decode_value(spec, joined)
    if spec.kind == INT32:
        return _unpack_varints(joined)
    column = np.frombuffer(joined, _DOUBLE)
    return column if spec.label == "column" else tuple(column.tolist())


def decode(message_type: type[Message], data: bytes | memoryview) -> Message:
    """Reads a message of the given class."""
    key: type = message_type
    specs = schema(key)
    found: dict[int, list[memoryview]] = {}
    for number, payload in _records(memoryview(data)):
        if number in specs:
            found.setdefault(number, []).append(payload)
    return message_type(
        **{specs[number].name: _decode_field(specs[number], it) for number, it in found.items()}
    )
