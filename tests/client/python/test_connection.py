"""Tokens, TLS, deadlines, retries and progress."""

import pickle
import subprocess
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import drape_client
import grpc
import numpy as np
import pytest
from drape_wire import Wire, wait_until
from numpy.testing import assert_allclose

HILL = {"x": [0, 1, 0, 1], "y": [0, 0, 1, 1], "values": [0, 1, 2, 3]}


def test_tokens(start_server, monkeypatch):
    Path("write").write_text("may-do-everything-0123\n")
    Path("read").write_text("may-only-read-01234567\n")
    address = start_server("--token-file", "write", "--read-token-file", "read").address
    writer = drape_client.connect(address, token="may-do-everything-0123")
    writer.fit("hill", **HILL)
    assert "may-do" not in repr(writer) + repr(writer._connection.settings)

    stranger = drape_client.connect(address)
    assert stranger.health()
    with pytest.raises(drape_client.UnauthenticatedError):
        stranger.model("hill")

    monkeypatch.setenv("DRAPE_SERVER", address)
    monkeypatch.setenv("DRAPE_TOKEN_FILE", "read")
    reader = drape_client.connect()
    assert_allclose(reader.model("hill")(x=0.5, y=0.25), 1)
    with pytest.raises(drape_client.PermissionDeniedError):
        reader.delete("hill")


def test_mutual_tls(start_server):
    for name in ("server", "user"):
        command = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
            f"-subj /CN={name} -addext subjectAltName=DNS:{name}.test "
            f"-keyout {name}.key -out {name}.pem"
        )
        subprocess.run(command.split(), check=True, capture_output=True)
    flags = ["--tls-cert", "server.pem", "--tls-key", "server.key", "--tls-client-ca", "user.pem"]
    address = start_server(*flags).address
    good = {
        "tls_ca": "server.pem",
        "tls_server_name": "server.test",
        "tls_client_cert": "user.pem",
        "tls_client_key": "user.key",
    }
    model = drape_client.connect(address, **good).fit("hill", **HILL)
    assert_allclose(pickle.loads(pickle.dumps(model))(x=0.5, y=0.25), 1)
    for change in (
        {"tls_ca": "user.pem"},
        {"tls_server_name": None},
        {"tls_client_cert": None, "tls_client_key": None},
        dict.fromkeys(good),
    ):
        assert not drape_client.connect(address, retries=0, **good | change).health()


@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "SSL_CERT_DIR"])
def test_tls_trusts_the_systems_authorities(start_server, monkeypatch, variable):
    Path("trusted").mkdir()
    for command in (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
        "-subj /CN=ours -addext subjectAltName=IP:127.0.0.1 -keyout key -out trusted/ours.pem",
        "openssl rehash trusted",
    ):
        subprocess.run(command.split(), check=True, capture_output=True)
    address = start_server("--tls-cert", "trusted/ours.pem", "--tls-key", "key").address
    monkeypatch.delenv("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH", raising=False)
    assert not drape_client.connect(address, tls=True, retries=0).health()
    monkeypatch.setenv(variable, "trusted" if variable == "SSL_CERT_DIR" else "trusted/ours.pem")
    assert drape_client.connect(address, tls=True).health()


def test_a_name_whose_first_fit_is_under_way_has_no_model(server):
    client = drape_client.connect(server.address)
    deleted = client.fit("hill", **HILL)
    deleted.delete()
    with Wire(server.address).open("Fit") as fit:
        fit.send({"model": "hill"})
        wait_until(lambda: client.stats().fits)
        for call in (lambda: client.model("hill"), deleted.stats):
            with pytest.raises(drape_client.NotFoundError, match="first fit is under way"):
                call()


def test_a_call_outlasts_its_retries_once_a_server_has_answered(start_server):
    first = start_server("--data-dir", "data")
    model = drape_client.connect(first.address, retries=0, retry_time=120).fit("hill", **HILL)
    first.kill()
    with pytest.raises(ConnectionError):
        drape_client.connect(first.address, retries=0, retry_time=1e9).stats()
    with ThreadPoolExecutor(1) as pool:
        refit = pool.submit(model.client.fit, "hill", **HILL)
        assert not wait([refit], timeout=2).done
        start_server("--data-dir", "data", "--listen", first.address)
        assert refit.result().version > model.version


def test_deadlines(server):
    model = drape_client.connect(server.address, timeout=0.2).fit("hill", timeout=60, **HILL)
    with server.frozen():
        for call in (
            lambda: model(x=0, y=0),
            lambda: model.grid(),
            lambda: model.validate(timeout=0.1),
            lambda: model.client.fit("hill", **HILL),
        ):
            with pytest.raises(TimeoutError) as caught:
                call()
            assert pickle.loads(pickle.dumps(caught.value)).code == "DEADLINE_EXCEEDED"
    assert_allclose(model(x=0.5, y=0.25, timeout=60), 1)


def test_a_missing_server_is_named_and_a_restarted_one_found(start_server):
    first = start_server("--data-dir", "data")
    model = drape_client.connect(first.address, retry_time=0).fit("hill", **HILL)
    first.kill()
    with pytest.raises(ConnectionError, match=f"{first.address}.*drape-server"):
        model(x=0, y=0)
    start_server("--data-dir", "data", "--listen", first.address)
    assert_allclose(model(x=0.5, y=0.25), 1)


def test_a_query_outlasts_the_replica_that_began_it(start_server, rng):
    replicas = [start_server("--data-dir", "data") for _ in range(2)]
    model = drape_client.connect([it.address for it in replicas]).fit("hill", **HILL)
    x = rng.random(4_000_000)
    seen = []

    def kill_the_busy_one(progress):
        seen.append(progress.done)
        for replica in replicas if len(seen) == 1 else ():
            if drape_client.connect(replica.address).stats("hill").server.query_count:
                replica.kill()

    assert_allclose(model(x=x, y=0.5, progress=kill_the_busy_one), x + 1)
    assert seen.count(seen[0]) == 2
    for _ in replicas:
        model.client.fit("hill", **HILL)


@pytest.mark.parametrize(
    ("code", "message", "call_count", "error"),
    [
        ("RESOURCE_EXHAUSTED", "Received RST_STREAM with error code 11", 3, "was cut off"),
        ("INTERNAL", "Received RST_STREAM with error code 2", 3, "was cut off"),
        ("CANCELLED", "Cancelling all calls", 3, "was cut off"),
        ("RESOURCE_EXHAUSTED", "--max-streams is 3", 1, "^--max-streams is 3$"),
    ],
)
def test_a_call_that_was_cut_off_is_repeated_but_not_one_past_a_limit(
    code, message, call_count, error
):
    calls = []

    def refuse(request, context):
        calls.append(request)
        context.abort(grpc.StatusCode[code], message)

    methods = {"Stats": grpc.unary_unary_rpc_method_handler(refuse)}
    handler = grpc.method_handlers_generic_handler("drape.v1.Interpolator", methods)
    with ThreadPoolExecutor(1) as pool:
        server = grpc.server(pool, [handler])
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        try:
            with pytest.raises(drape_client.DrapeError, match=error):
                drape_client.connect(f"127.0.0.1:{port}", retries=2).stats()
        finally:
            server.stop(None).wait()
    assert len(calls) == call_count


def test_threads_share_a_model(ramp):
    x = np.linspace(0, 1, 50_000)
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda y: ramp(x=x, y=y), np.arange(16) / 16))
    assert_allclose(results, 1 + 2 * x + 3 * np.arange(16)[:, None] / 16)


def test_progress_goes_to_a_function_or_to_a_bar(ramp, capsys):
    x, seen = np.zeros(100_000), []
    ramp(x=x, y=x, progress=seen.append)
    assert len(seen) > 1
    assert seen[-1] == drape_client.Progress("evaluating", x.size, x.size)
    ramp(x=x, y=x)
    assert capsys.readouterr() == ("", "")
    ramp.grid(progress=True)
    assert "drape: gridding [#" in capsys.readouterr().err


def test_an_interrupted_fit_changes_nothing(client, ramp, rng):
    def interrupt(progress):
        if progress.stage in ("cleaning", "triangulating", "estimating", "building"):
            raise KeyboardInterrupt

    x, y = rng.random((2, 1_500_000))
    with pytest.raises(KeyboardInterrupt):
        client.fit("ramp", x=x, y=y, values=x, progress=interrupt)
    while client.stats().fits:
        pass
    assert ramp.stats().version == ramp.version


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"address": "https://localhost:1"}, "tls=True"),
        ({"address": []}, "HOST:PORT"),
        ({"address": "localhost:1,"}, "HOST:PORT"),
        ({"retry_time": -1}, "retry_time"),
        ({"token": "two\nlines"}, "one line"),
        ({"tls_client_key": __file__}, "together"),
        ({"tls_ca": drape_client.__file__}, "PEM"),
        ({"tls": False, "tls_ca": __file__}, "tls is False"),
    ],
)
def test_bad_settings_are_refused_at_once(arguments, words):
    with pytest.raises(ValueError, match=words):
        drape_client.connect(**arguments)


def test_a_frozen_replica_costs_one_timeout(start_server):
    replicas = [start_server() for _ in range(2)]
    client = drape_client.connect([it.address for it in replicas])
    with replicas[0].frozen():
        answers = [client.health(timeout=3) for _ in range(6)]
    assert answers.count(False) == 1


def test_comments_in_a_token_file_are_passed_over(start_server):
    Path("tokens").write_text("# Ada\n\nsecret\n")
    server = start_server("--token-file", "tokens")
    assert drape_client.connect(server.address, token_file="tokens").stats().models == ()
