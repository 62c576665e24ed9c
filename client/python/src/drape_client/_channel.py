"""Where the servers are, and how a channel to one is opened."""

from __future__ import annotations

import os
import re
import ssl
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import grpc

DEFAULT_RETRIES = 4
DEFAULT_RETRY_SECONDS = 10.0

_LOOPBACK = re.compile(r"(localhost|127(\.\d+){3}|\[::1\])(:\d+)?")
# Debian's and Red Hat's. The OpenSSL of a Python from conda knows only conda's own.
_SYSTEM_BUNDLES = ("/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt")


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
    retry_time: float = 0


def split_addresses(text: str) -> tuple[str, ...]:
    """The addresses that are joined by commas. gRPC's own forms may have commas in them."""
    if text.startswith(("ipv4:", "ipv6:", "unix:")):
        return (text,)
    return tuple(it.strip() for it in text.split(","))


def _system_authorities() -> bytes | None:
    """The certificates that this machine trusts, or None for the list that is built into grpcio."""
    if os.environ.get("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH"):
        return None
    paths = ssl.get_default_verify_paths()
    files = [Path(paths.cafile)] if paths.cafile else []
    if paths.capath:
        files += Path(paths.capath).glob("????????.[0-9]")
    if paths.openssl_cafile_env not in os.environ:
        files += map(Path, _SYSTEM_BUNDLES)
    texts = []
    for file in {it.resolve() for it in files}:
        with suppress(OSError):
            texts.append(file.read_bytes())
    return b"\n".join(texts) or None


def open_channel(settings: Settings, address: str) -> grpc.Channel:
    """A channel to one of the settings' addresses. It connects at its first call."""
    options: list[tuple[str, int | str]] = [
        ("grpc.max_receive_message_length", -1),
        # gRPC's own pauses grow to two minutes, which a restarted server would seem to take.
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 500),
        ("grpc.use_local_subchannel_pool", 1),
        # `Connection` retries. gRPC's own retries can put CANCELLED for the server's status.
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
        settings.tls_ca or _system_authorities(), settings.tls_client_key, settings.tls_client_cert
    )
    return grpc.secure_channel(address, credentials, options)
