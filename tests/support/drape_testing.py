"""Runs the real programs for tests: `drape-server`, `drape` and grpcurl.

The first two are found in $DRAPE_BIN_DIR (default build/bin), and grpcurl on PATH. None of them
sees the caller's DRAPE_* or AWS_* variables.
"""

import functools
import json
import os
import select
import signal
import subprocess
import tempfile
import weakref
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN_DIR = Path(os.environ.get("DRAPE_BIN_DIR", ROOT / "build" / "bin")).resolve()
TIMEOUT_SECONDS = 120


def environment(extra=None):
    """This process's environment without its DRAPE_* and AWS_* variables, and with `extra`."""
    kept = {
        name: value for name, value in os.environ.items() if not name.startswith(("DRAPE_", "AWS_"))
    }
    return kept | {name: str(value) for name, value in (extra or {}).items()}


def run(*command, stdin=None, env=None, cwd=None, status=0, timeout=TIMEOUT_SECONDS):
    """Runs a program and asserts its exit status, unless `status` is None.

    The result's `stdout` and `stderr` are text, unless `stdin` is bytes.
    """
    result = subprocess.run(
        [str(word) for word in command],
        input="" if stdin is None else stdin,
        capture_output=True,
        text=not isinstance(stdin, bytes),
        env=environment(env),
        cwd=cwd,
        timeout=timeout,
    )
    assert status is None or result.returncode == status, (
        f"{command} exited with {result.returncode}, not {status}:\n{result.stderr}"
    )
    return result


def drape(*args, **options):
    """Runs `drape`. The options are those of `run`."""
    return run(BIN_DIR / "drape", *args, **options)


def grpcurl(*args, **options):
    """Runs grpcurl. The options are those of `run`."""
    return run("grpcurl", *args, **options)


@functools.cache
def sanitized():
    """Whether the server has AddressSanitizer, whose own memory would swamp the server's."""
    return b"__asan_init" in (BIN_DIR / "drape-server").read_bytes()


def json_stream(text):
    """The JSON objects that follow one another in `text`, as grpcurl prints replies."""
    objects, text = [], text.strip()
    while text:
        value, end = json.JSONDecoder().raw_decode(text)
        objects.append(value)
        text = text[end:].lstrip()
    return objects


class Server:
    """A running `drape-server`, on a free loopback port unless `flags` has `--listen`.

    As a context manager, it stops the process on leaving.
    """

    def __init__(self, *flags, env=None, **popen):
        flags = [str(flag) for flag in flags]
        if "--listen" not in flags and "DRAPE_LISTEN" not in (env or {}):
            flags += ["--listen", "127.0.0.1:0"]
        self._log = tempfile.NamedTemporaryFile(prefix="drape-server-", suffix=".log")  # noqa: SIM115
        # Or a later test that counts its warnings may get one about this file.
        weakref.finalize(self, self._log.close)
        self.process = subprocess.Popen(
            [BIN_DIR / "drape-server", *flags],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=self._log,
            text=True,
            env=environment(env),
            **popen,
        )
        ready, _, _ = select.select([self.process.stdout], [], [], TIMEOUT_SECONDS)
        line = self.process.stdout.readline() if ready else ""
        if not line.startswith("listening on "):
            self.kill()
            raise AssertionError(f"drape-server printed {line!r} and logged:\n{self.log}")
        self.address = line.removeprefix("listening on ").strip()
        self.port = int(self.address.rpartition(":")[2])

    @property
    def log(self):
        """All that the server has written to standard error."""
        return Path(self._log.name).read_text(errors="replace")

    def drape(self, *args, **options):
        """Runs `drape` against this server."""
        return drape("--server", self.address, *args, **options)

    def grpcurl(self, method, *requests, flags=("-plaintext",), **options):
        """Sends `requests`, each a dict, to a method such as "Fit" or "package.Service/Method"."""
        if "/" not in method:
            method = f"drape.v1.Interpolator/{method}"
        stdin = "\n".join(json.dumps(request) for request in requests)
        return grpcurl(*flags, "-d", "@", self.address, method, stdin=stdin, **options)

    def call(self, method, *requests, **options):
        """As `grpcurl`, but gives the replies as a list of dicts."""
        return json_stream(self.grpcurl(method, *requests, **options).stdout)

    @contextmanager
    def frozen(self):
        """Holds the process still: its sockets stay open, and nothing answers on them."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            # The threads go on serving until one is scheduled to take the signal. The parent is
            # told only when all of them have stopped.
            change = os.waitid(os.P_PID, self.process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
            assert change.si_code == os.CLD_STOPPED, f"drape-server ended:\n{self.log[-8000:]}"
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def stop(self):
        """Sends SIGTERM and asserts a clean exit. Does nothing after `stop` or `kill`."""
        if self.process.stdout.closed:
            return
        self.process.send_signal(signal.SIGTERM)
        try:
            status = self.process.wait(TIMEOUT_SECONDS)
        finally:
            self.kill()
        assert status == 0, f"drape-server exited with {status}:\n{self.log[-8000:]}"

    def kill(self):
        """Ends the process at once, as a crash would."""
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()
