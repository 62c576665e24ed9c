"""What only an object store has: keys, a network that fails, and requests that cost money."""

import itertools
import ssl
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from pathlib import Path

import drape_client
import grpc
import pytest
from drape_s3 import READER, WRITER, Prefix, Proxy, Reply, Seaweed, error, free_ports
from drape_testing import BIN_DIR, TIMEOUT_SECONDS, run
from drape_wire import MIDDLE, refused, wait_until

# Rows that make a file of more than one part.
LARGE = 60_000


@pytest.fixture
def proxy(seaweed):
    with Proxy(seaweed) as running:
        yield running


@pytest.fixture
def proxied(serve, bucket, proxy):
    """Starts a server behind the proxy, and waits until it has tidied the store."""

    def start(*flags):
        proxy.requests.clear()
        wire = serve(bucket, *flags, AWS_ENDPOINT_URL=proxy.url)
        wait_until(lambda: any(".leases" in it.path for it in proxy.requests[:-1]))
        return wire

    return start


def refusal(bucket, *flags, status=1, **env):
    """The log of a server that does not start."""
    command = [BIN_DIR / "drape-server", "--listen", "127.0.0.1:0", *bucket.flags, *flags]
    return run(*command, env=bucket.env | env, status=status).stderr


def publishes(request):
    """Whether the request makes a new model visible."""
    joins = request.method == "POST" and "uploadId" in request.path
    return ".drape" in request.path and (
        joins or ("x-amz-meta-drape-replaced" in request.headers and request.method == "PUT")
    )


def deletes(request):
    return request.method == "DELETE" and request.path.endswith(".drape")


@pytest.mark.parametrize(
    ("method", "header", "words"),
    [
        ("PUT", "if-none-match", "If-None-Match on PUT"),
        ("PUT", "if-match", "If-Match on PUT"),
        ("DELETE", "if-match", "If-Match on DELETE"),
        ("POST", "if-match", "If-Match on a multipart upload"),
    ],
)
def test_a_server_that_ignores_a_condition_is_refused(bucket, proxy, method, header, words):
    proxy.rule = lambda it: proxy.forward(it.unsigned(header) if it.method == method else it)
    assert f"does not honour {words}" in refusal(bucket, AWS_ENDPOINT_URL=proxy.url)
    assert not bucket.files()
    assert method != "POST" or not bucket.unfinished_uploads()


def test_a_wrong_setting_is_named_and_no_key_is_logged(bucket, proxy):
    def echo(request):
        body = f"<Error><Code>InvalidToken</Code><Message>{request.headers}</Message></Error>"
        return Reply(400, body.encode())

    def moved(request):
        return Reply(301, headers={"x-amz-bucket-region": "eu-north-1"})

    logs = [
        (
            refusal(bucket, AWS_SECRET_ACCESS_KEY="wrong-s3cret"),
            "SignatureDoesNotMatch; check the keys",
        ),
        (refusal(bucket, AWS_ACCESS_KEY_ID="AKIAWRONG"), "InvalidAccessKeyId; check the keys"),
        (refusal(bucket, "--store", "s3://missing/x"), "check that the bucket exists"),
        (refusal(bucket, "--store", "s3://AKIA:s3cret@models", status=2), "s3://BUCKET/PREFIX"),
        (refusal(bucket, "--data-dir", "data", status=2), "contradicts --store"),
        (
            refusal(bucket, **dict.fromkeys(WRITER, ""), HOME=Path.cwd(), status=2),
            "there are no keys",
        ),
        (refusal(bucket, AWS_ENDPOINT_URL=f"http://127.0.0.1:{free_ports(1)[0]}"), "cannot reach"),
    ]
    for proxy.rule, words in [
        (echo, "InvalidToken"),
        (moved, "eu-north-1"),
        (lambda request: Reply(200, b"<html>Welcome</html>"), "is an S3 server"),
    ]:
        logs.append(
            (refusal(bucket, AWS_ENDPOINT_URL=proxy.url, AWS_SESSION_TOKEN="s3cret"), words)
        )
    assert proxy.requests[0].headers["x-amz-security-token"] == "s3cret"
    for log, words in logs:
        assert words in log
        assert "s3cret" not in log
        assert "AKIA" not in log


def test_the_store_overrides_the_images_data_folder(serve, bucket):
    wire = serve(bucket, DRAPE_DATA_DIR="data")
    wire.fit("a")
    assert bucket.files() == [".version", "a.drape"]
    assert not Path("data").exists()
    assert not any(key in wire.server.log for key in WRITER.values())


def test_new_keys_in_the_file_are_taken_without_a_restart(serve, bucket, proxy):
    def write(keys):
        lines = [f"{name.lower()} = {value}" for name, value in keys.items()]
        Path("keys").write_text("\n".join(["[default]", *lines]))

    write(WRITER)
    env = dict.fromkeys(WRITER, "") | {"AWS_SHARED_CREDENTIALS_FILE": "keys"}
    wire = serve(bucket, AWS_ENDPOINT_URL=proxy.url, **env)
    version = wire.fit("a", 1)
    proxy.rule = lambda it: (
        error(400, "ExpiredToken") if "WRITER" in it.headers["authorization"] else proxy.forward(it)
    )
    with refused("FAILED_PRECONDITION", "renew the keys"):
        wire.level("a")
    write(READER)
    assert wire.level("a") == (1, version)


def test_keys_that_may_only_read_answer_queries(serve, bucket):
    version = serve(bucket).fit("a", 1, lease_seconds=1000)
    reader = serve(bucket, **READER)
    assert reader.level("a") == (1, version)
    with refused("FAILED_PRECONDITION", "may not write"):
        reader.fit("a")
    with refused("FAILED_PRECONDITION", "may not write"):
        reader.one("Delete", {"model": "a"})


def test_the_stores_certificate_is_checked(serve, bucket):
    run(
        *["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=store"],
        *["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem", "-out", "cert.pem"],
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain("cert.pem", "key.pem")
    with Proxy(bucket.seaweed, tls) as proxy:
        assert "AWS_CA_BUNDLE" in refusal(bucket, AWS_ENDPOINT_URL=proxy.url)
        assert not proxy.requests
        assert serve(bucket, AWS_ENDPOINT_URL=proxy.url, AWS_CA_BUNDLE="cert.pem").fit("a") == 1


def test_a_listing_in_short_pages_is_whole(proxied, bucket, proxy):
    def shorten(request):
        if "list-type" not in request.path:
            return proxy.forward(request)
        assert proxy.forward(request).code == 200  # The signature holds.
        return proxy.forward(request.unsigned(path=request.path + "&max-keys=2"))

    wire = proxied()
    names = ["a", "a-b", "a.b", "a0", "b", "c", "d"]
    for name in names:
        wire.fit(name)
    bucket.write("nested/e.drape", bucket.read("a.drape"))
    proxy.rule = shorten
    assert [it.name for it in wire.stats().models] == names
    assert sum("continuation-token" in it.path for it in proxy.requests) >= 3


@pytest.mark.parametrize(
    "failure",
    [
        error(503, "SlowDown"),
        error(500, "InternalError"),
        Reply(429),
        error(400, "RequestTimeout"),
        None,
    ],
    ids=["503", "500", "429", "400", "hang-up"],
)
def test_a_failure_that_passes_is_not_noticed(serve, bucket, proxy, failure):
    count = itertools.count()
    proxy.rule = lambda it: proxy.forward(it) if next(count) % 2 else failure
    wire, other = [serve(bucket, AWS_ENDPOINT_URL=proxy.url) for _ in range(2)]
    version = wire.fit("a", 1, if_absent=True, lease_seconds=1000)
    assert other.level("a") == (1, version)
    other.one("Delete", {"model": "a"})
    assert not wire.stats().models


@pytest.mark.parametrize("rows", [30, LARGE])
def test_a_conflict_a_late_error_or_a_lost_reply_publishes_once(
    proxied, serve, bucket, proxy, rows
):
    def lose_reply(request):
        proxy.forward(request)

    def fail_afterwards(request):
        proxy.forward(request)
        return error(500, "InternalError")

    rules = [lambda _: error(409, "ConditionalRequestConflict"), lose_reply, fail_afterwards]
    if rows == LARGE:
        rules.append(lambda _: error(200, "InternalError"))
    wire, witness = proxied(), serve(bucket)
    condition = {"if_absent": True}
    for level, rule in enumerate(rules):
        used = proxy.once(publishes, rule)
        version = wire.fit("a", level, rows, **condition)
        assert used.is_set()
        assert witness.level("a") == (level, version)
        condition = {"if_version": version}
    assert any("partNumber=2" in it.path for it in proxy.requests) == (rows == LARGE)
    assert not bucket.unfinished_uploads()

    proxy.once(deletes, lose_reply)
    wire.one("Delete", {"model": "a"})
    assert bucket.files() == [".version"]


def test_a_lost_reply_to_a_claim_or_the_counter_does_no_harm(proxied, proxy):
    wire, last = proxied(), 0
    for name, file in [("a", "a.drape"), ("b", ".version")]:
        used = proxy.once(
            lambda it, file=file: it.method == "PUT" and it.path.endswith(file),
            lambda it: proxy.forward(it) and None,
        )
        last, before = wire.fit(name, if_absent=True), last
        assert used.is_set()
        assert last > before


def test_a_write_is_never_repeated_over_a_later_one(proxied, serve, bucket, proxy):
    def overtaken(arrives):
        def rule(request):
            if arrives:
                proxy.forward(request)
            other.fit("a", 9)

        return rule

    wire, other = proxied(), serve(bucket)
    version = wire.fit("a", 1)
    proxy.once(publishes, overtaken(arrives=False))
    with refused("ABORTED"):
        wire.fit("a", 2, if_version=version)
    proxy.once(publishes, overtaken(arrives=True))
    with refused("UNKNOWN", "may or may not have been stored"):
        wire.fit("a", 3)
    assert wire.level("a")[0] == 9
    proxy.once(deletes, overtaken(arrives=True))
    with refused("UNKNOWN", "may or may not have been stored"):
        wire.one("Delete", {"model": "a"})
    assert wire.level("a")[0] == 9


def test_a_slow_first_fit_does_not_go_back_past_a_deleted_version(proxied, serve, bucket, proxy):
    def overtake(request):
        assert not other.stats().models
        deleted.append(other.fit("a", if_absent=True))
        other.one("Delete", {"model": "a"})
        return proxy.forward(request)

    wire, other, deleted = proxied(), serve(bucket), []
    proxy.once(publishes, overtake)
    assert wire.fit("a") > deleted[0]


def test_a_model_that_is_replaced_as_it_loads_is_loaded_again(proxied, serve, bucket, proxy):
    def replace(request):
        versions.append(writer.fit("a", len(versions)))
        return proxy.forward(request)

    wire, writer, versions = proxied(), serve(bucket), []
    for ask in [lambda: wire.level("a")[1], lambda: wire.stats(model="a").models[0].version]:
        writer.fit("a", 99, 2000)
        proxy.once(lambda it: it.method == "GET" and "if-match" in it.headers, replace)
        assert ask() == versions[-1]


def test_an_outage_is_never_a_missing_model(proxied, proxy):
    wire = proxied()
    version = wire.fit("a", 1)
    calls = [
        lambda: wire.level("a"),
        lambda: wire.fit("a", 2),
        lambda: wire.one("Delete", {"model": "a"}),
        lambda: wire.stats(model="a"),
        wire.stats,
    ]
    for reply in [error(503, "SlowDown"), error(404, "NoSuchBucket"), Reply(404, b"<html/>")]:
        proxy.rule = lambda _, reply=reply: reply
        with ThreadPoolExecutor(len(calls)) as pool:
            failures = [it.exception() for it in [pool.submit(call) for call in calls]]
        assert {failure.code().name for failure in failures} == {"UNAVAILABLE"}
    with drape_client.connect(wire.server.address, tls=False, retries=0, retry_time=0) as client:
        for call in [client.model, client.delete]:
            with pytest.raises(drape_client.UnavailableError, match=r"^the object store answered"):
                call("a")
    proxy.rule = proxy.forward
    assert wire.level("a") == (1, version)


def test_the_command_gives_up_on_a_store_that_is_slow_to_fail(proxied, proxy):
    wire = proxied()
    wire.fit("a", 1)

    def slow(_):
        time.sleep(0.6)
        return error(404, "NoSuchBucket")

    proxy.rule = slow
    for words in [["eval", "a", "--at", "0,0"], ["delete", "a"]]:
        result = wire.server.drape(*words, "--retry-time", "0.3", "--timeout", "15", status=1)
        assert "the object store answered 404" in result.stderr
    assert wire.server.log.count("code=UNAVAILABLE") <= 6


def test_a_write_that_may_yet_arrive_is_not_called_refused(proxied, proxy):
    wire = proxied()
    wire.fit("a", 1)
    proxy.rule = lambda it: Reply(504) if publishes(it) else proxy.forward(it)
    with refused("UNKNOWN", "may or may not", "504"):
        wire.fit("a", 2)
    assert proxy.forward(next(filter(publishes, reversed(proxy.requests)))).code == 200
    assert wire.level("a")[0] == 2


def test_a_killed_store_loses_nothing_that_was_acknowledged(serve, seaweed, tmp_path):
    (tmp_path / "seaweed").mkdir()
    own = Seaweed(tmp_path / "seaweed")
    try:
        bucket = Prefix(own, "killed")
        wire, stale, acknowledged = serve(bucket), serve(bucket, "--max-staleness", 1000), []
        other = 7, wire.fit("other", 7)
        assert stale.level("other") == other

        def fit_for_ever():
            for level in itertools.count():
                acknowledged.append((level, wire.fit("a", level)))

        with ThreadPoolExecutor(1) as pool:
            fitting = pool.submit(fit_for_ever)
            wait_until(lambda: len(acknowledged) > 5)
            own.kill()
            with refused("UNAVAILABLE", "cannot reach the object store"):
                wire.level("other")
            assert fitting.exception().code().name in ("UNAVAILABLE", "UNKNOWN")
        assert stale.level("other") == other
        assert wire.health() == "SERVING"

        with ThreadPoolExecutor(1) as pool:
            starting = pool.submit(own.start)
            while not starting.done():
                try:
                    assert wire.level("other") == other
                except grpc.RpcError as failure:
                    if failure.code().name != "UNAVAILABLE":
                        raise
                time.sleep(0.05)
            starting.result()
        level, version = serve(bucket).level("a")
        assert level - acknowledged[-1][0] in (0, 1)
        assert wire.fit("a") > version >= acknowledged[-1][1]
        assert wire.level("other") == other
    finally:
        own.kill()


def test_what_a_killed_server_leaves_is_unseen_and_swept(proxied, serve, bucket, proxy):
    def a_day_later(request):
        reply = proxy.forward(request)
        reply.headers["date"] = formatdate(time.time() + 25 * 3600, usegmt=True)
        return reply

    wire, killed = proxied(), threading.Event()
    wire.fit("lasting")
    wire.fit("brief", lease_seconds=1000)
    sending = proxy.once(publishes, lambda _: killed.wait(TIMEOUT_SECONDS) and None)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(wire.fit, "unfinished", lease_seconds=1000)
        assert sending.wait(TIMEOUT_SECONDS)
        wire.server.kill()
        killed.set()
    witness = serve(bucket)
    assert "unfinished.drape" in bucket.files()
    assert witness.stats().server.model_count == 2
    with refused("NOT_FOUND"):
        witness.level("unfinished")

    proxy.rule = a_day_later
    proxied()
    wait_until(lambda: bucket.files() == [".version", "lasting.drape"])


def test_a_large_damaged_file_is_kept(serve, bucket):
    damaged = bytes(range(251)) * 40_000
    bucket.write("a.drape", damaged)
    serve(bucket).fit("a")
    (kept,) = [file for file in bucket.files() if ".kept-" in file]
    assert bucket.read(kept) == damaged


def test_no_request_is_made_idly(proxied, serve, bucket, proxy):
    def requests_of(call):
        proxy.requests.clear()
        call()
        return [(it.method, it.headers.get("range")) for it in proxy.requests]

    writer = serve(bucket)
    writer.fit("a", 1, 2000)
    writer.fit("brief", lease_seconds=1000)
    wire = proxied()
    assert not [it for it in proxy.requests if ".drape" in it.path]
    stale = proxied("--max-staleness", 1000)
    header = ("GET", "bytes=0-55")
    for name in ["a", "brief"]:
        assert wire.level(name) == stale.level(name)
        assert requests_of(lambda name=name: wire.level(name)) == [header]
        assert requests_of(lambda name=name: stale.level(name)) == []
    assert requests_of(lambda: time.sleep(1.5)) == []
    counter = [("GET", "bytes=0-15"), ("PUT", None)]
    assert requests_of(lambda: wire.fit("a")) == [header, header, *counter, ("PUT", None)]


def test_a_stalled_survey_does_not_let_a_lease_lapse(serve, bucket, proxy):
    def stall(request):
        resume.wait(TIMEOUT_SECONDS)
        return proxy.forward(request)

    resume = threading.Event()
    proxy.rule = lambda it: (
        stall(it)
        if it.method == "GET" and "?" in it.path and ".leases" in it.path
        else proxy.forward(it)
    )
    wire = serve(bucket, AWS_ENDPOINT_URL=proxy.url)
    wire.fit("held", lease_seconds=3)
    with wire.open("Evaluate") as stream:
        stream.ask({"model": "held", "points": MIDDLE})
        wait_until(
            lambda: sum("held~" in it.path and it.method == "PUT" for it in proxy.requests) >= 3
        )
    assert "cannot tidy" not in wire.server.log
    resume.set()
