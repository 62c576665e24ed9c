"""A real object store on loopback, and a proxy that makes it misbehave."""

import http.client
import json
import socket
import subprocess
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote, urlencode
from xml.etree import ElementTree

from drape_testing import TIMEOUT_SECONDS

BUCKET = "models"
WRITER = {"AWS_ACCESS_KEY_ID": "AKIAWRITER", "AWS_SECRET_ACCESS_KEY": "writer/s3cret+key"}
READER = {"AWS_ACCESS_KEY_ID": "AKIAREADER", "AWS_SECRET_ACCESS_KEY": "reader/s3cret+key"}


@dataclass
class Request:
    method: str
    path: str  # With its query.
    headers: dict = field(default_factory=dict)  # In lower case.
    body: bytes = b""

    def unsigned(self, *dropped, path=None):
        """A copy without some headers, which the store takes from anyone."""
        dropped = {"authorization", "x-amz-date", "x-amz-content-sha256", *dropped}
        headers = {name: value for name, value in self.headers.items() if name not in dropped}
        return Request(self.method, path or self.path, headers, self.body)


@dataclass
class Reply:
    code: int
    body: bytes = b""
    headers: dict = field(default_factory=dict)


def error(code, name):
    return Reply(code, f"\n <Error><Code>{name}</Code></Error>".encode())


def free_ports(count):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket()) for _ in range(count)]
        for it in sockets:
            it.bind(("127.0.0.1", 0))
        return [it.getsockname()[1] for it in sockets]


class Seaweed:
    """SeaweedFS with one bucket. It checks any signature, and lets the tests in without one."""

    def __init__(self, folder):
        self._folder = folder
        self._ports = free_ports(8)
        self.port = self._ports[-2]

        def identity(name, keys, *actions):
            credentials = [dict(zip(["accessKey", "secretKey"], keys.values(), strict=True))]
            return {"name": name, "credentials": credentials, "actions": actions}

        everything = ["Admin", "Read", "Write", "List"]
        identities = [
            identity("writer", WRITER, *everything),
            identity("reader", READER, "Read", "List"),
            {"name": "anonymous", "actions": everything},
        ]
        (folder / "keys.json").write_text(json.dumps({"identities": identities}))
        self.start()

    def start(self):
        """Starts it, with the ports and the data that it had, and waits until it can store."""
        parts = [
            f"-{part}.port{kind}"
            for part in ["master", "volume", "filer", "s3"]
            for kind in ["", ".grpc"]
        ]
        command = [
            *["weed", "server", "-s3", "-dir=.", "-s3.config=keys.json", "-s3.port.iceberg=0"],
            *["-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false"],
            *["-master.volumeSizeLimitMB=1024", "-volume.max=100", "-volume.minFreeSpace=0"],
            "-master.electionTimeout=1s",
            *["-filer.localSocket=filer.sock", "-s3.localSocket=s3.sock"],
            *[f"{flag}={port}" for flag, port in zip(parts, self._ports, strict=True)],
        ]
        log = self._folder / "log"
        with log.open("a") as output:
            self._process = subprocess.Popen(
                command, cwd=self._folder, stdout=output, stderr=output
            )
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while self._process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                made = self.send(Request("PUT", f"/{BUCKET}")).code in (200, 409)
                if made and self.send(Request("PUT", f"/{BUCKET}/up", body=b"up")).code == 200:
                    return
            time.sleep(0.2)
        self.kill()
        raise AssertionError(f"SeaweedFS did not start:\n{log.read_text()[-8000:]}")

    def kill(self):
        self._process.kill()
        self._process.wait()

    def send(self, request):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_SECONDS)
        try:
            connection.request(request.method, request.path, request.body or None, request.headers)
            reply = connection.getresponse()
            headers = {name.lower(): value for name, value in reply.getheaders()}
            return Reply(reply.status, reply.read(), headers)
        finally:
            connection.close()


class Prefix:
    """One store in the bucket: what a server needs to use it, and a way to its files."""

    def __init__(self, seaweed, prefix):
        self.seaweed, self._prefix = seaweed, f"{prefix}/"
        self.flags = ["--store", f"s3://{BUCKET}/{prefix}"]
        self.env = WRITER | {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{seaweed.port}",
            "no_proxy": "*",
        }

    def _send(self, method, path, body=b""):
        reply = self.seaweed.send(Request(method, f"/{BUCKET}{path}", body=body))
        assert reply.code < 300, reply
        return reply.body

    def read(self, file):
        return self._send("GET", quote(f"/{self._prefix}{file}"))

    def write(self, file, content):
        self._send("PUT", quote(f"/{self._prefix}{file}"), content)

    def delete(self, file):
        self._send("DELETE", quote(f"/{self._prefix}{file}"))

    def _keys(self, query):
        query = urlencode(query | {"prefix": self._prefix}, quote_via=quote)
        keys = ElementTree.fromstring(self._send("GET", f"?{query}")).iterfind(".//{*}Key")
        return sorted(key.text.removeprefix(self._prefix) for key in keys)

    def files(self):
        return self._keys({"list-type": 2})

    def unfinished_uploads(self):
        return self._keys({"uploads": ""})


class Proxy(ThreadingHTTPServer):
    """Answers each request with `rule(request)`, or hangs up if that is None."""

    request_queue_size = 128

    def __init__(self, seaweed, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.forward = self.rule = seaweed.send
        self.requests = []
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def once(self, matches, rule):
        """Uses `rule` for the first request that matches. Gives an event that is set by then."""
        used, first, usual = threading.Event(), threading.Lock(), self.rule

        def choose(request):
            if not (matches(request) and first.acquire(blocking=False)):
                return usual(request)
            used.set()
            return rule(request)

        self.rule = choose
        return used

    def __exit__(self, *exception):
        self.shutdown()
        super().__exit__(*exception)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def answer(self):
        headers = {name.lower(): value for name, value in self.headers.items()}
        headers.pop("expect", None)
        body = self.rfile.read(int(headers.get("content-length", 0)))
        request = Request(self.command, self.path, headers, body)
        self.server.requests.append(request)
        reply = self.server.rule(request)
        if reply is None:
            self.close_connection = True
            return
        self.send_response_only(reply.code)
        for name, value in (reply.headers | {"content-length": len(reply.body)}).items():
            if name != "transfer-encoding":
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body)

    do_GET = do_PUT = do_POST = do_DELETE = answer

    def handle(self):
        with suppress(ConnectionError):  # The tests kill servers.
            super().handle()

    def log_message(self, *words):
        pass
