"""The server's messages name options, and each client shows its own spelling of them."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import drape_client
import grpc
import pytest
from drape_cli import HILL, fit, scatter, table
from drape_client import _keywords
from drape_testing import BIN_DIR, ROOT, drape, run
from drape_wire import SERVICE, Wire, encode, refused

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]+")
STRING = re.compile(r'"(?:\\.|[^"\\\n])*"')
# Text that a client would rewrite, or take for a row's number, were it not the user's.
AWKWARD_NAMES = ["max_gap", "`max_gap`", 'a" `like` "b', "ends in \\", "`", "row 2's"]


def strings(*folders):
    """The string literals of the C++ sources, by file."""
    paths = [it for folder in folders for it in (ROOT / folder).rglob("*") if it.is_file()]
    code = [(it.name, re.sub(r"(?m)^\s*//.*|'\\?\"'", "", it.read_text())) for it in paths]
    return [(name, it) for name, text in code for it in STRING.findall(text)]


def marked_options():
    found = {it for _, text in strings("core", "server") for it in re.findall(r"`(\w+)[`=]", text)}
    assert {"max_gap", "vertex_count", "if_absent"} <= found
    return sorted(found | {"width", "height"})  # These two are marked as they are formatted.


@contextmanager
def mock_server(answer):
    """Every call gets answer(requests, context), which gives the reply's bytes or aborts."""

    class Handler(grpc.GenericRpcHandler):
        def service(self, details):
            return grpc.stream_unary_rpc_method_handler(answer)

    with ThreadPoolExecutor(2) as pool:
        server = grpc.server(pool, [Handler()])
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        try:
            yield f"127.0.0.1:{port}"
        finally:
            server.stop(None).wait()


def quoted(name):
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def test_the_engine_names_no_flag_and_the_handlers_only_the_servers_own():
    # That file must know the flags that release 1.0 stored, to remove them.
    engine = [it for it in strings("core") if it[0] != "old_warnings.cc"]
    assert len(engine) > 500
    assert [it for it in engine if FLAG.search(it[1])] == []
    named = {flag for _, text in strings("server/rpc") for flag in FLAG.findall(text)}
    assert named <= set(FLAG.findall(run(BIN_DIR / "drape-server", "--help").stdout))


def test_no_message_names_an_option_without_marking_it():
    requests = [it.input_type for it in SERVICE.methods]
    options = [
        it.fields_by_name["options"].message_type
        for it in requests
        if "options" in it.fields_by_name
    ]
    names = {field.name for it in options for field in it.fields if "_" in field.name}
    bare = re.compile(rf"(?<![`\w])({'|'.join(names)})\b")
    texts = [it for it in strings("core", "server") if it[0] != "old_warnings.cc"]
    assert [it for it in texts if " " in it[1] and bare.search(it[1])] == []


def test_every_marked_option_becomes_a_flag_or_a_keyword_that_exists():
    options = marked_options()

    def refuse(requests, context):
        context.abort(grpc.StatusCode.INVALID_ARGUMENT, "; ".join(f"`{it}`" for it in options))

    with mock_server(refuse) as address:
        printed = drape("--server", address, "validate", "m", status=1).stderr
        with (
            drape_client.connect(address, tls=False) as client,
            pytest.raises(drape_client.InvalidArgumentError) as raised,
        ):
            client.delete("m")

    helps = "".join(drape(it, "--help").stdout for it in ["fit", "gradient", "grid", "validate"])
    flags = FLAG.findall(printed)
    assert len(flags) == len(options)
    assert set(flags) <= set(re.findall(r"(?m)^  (--[a-z-]+)", helps))

    keywords = {"mesh", "hessian", "worst_count"}
    keywords |= {*_keywords.FitKeywords.__annotations__, *_keywords.GridKeywords.__annotations__}
    shown = re.findall(r"(\w+)[=[]", str(raised.value))
    assert len(shown) == len(options)
    assert set(shown) <= keywords


def test_an_error_is_spelled_for_each_client(server):
    Path("hill.csv").write_text(HILL)
    words = "is 2; it must be at least 3"
    printed = server.drape("fit", "m", "hill.csv", "--vertices", "2", status=1).stderr
    assert printed.endswith(f"drape: --vertices {words}\n")
    samples = {"x": [0, 1, 0], "y": [0, 0, 1]}
    with (
        drape_client.connect(server.address, tls=False) as client,
        pytest.raises(ValueError, match=f"^vertex_count= {words}$"),
    ):
        client.fit(values=[1, 2, 3], vertex_count=2, **samples)
    request = {"model": "m", "options": {"vertex_count": 2}, "fields": [{"values": [1, 2, 3]}]}
    with refused("INVALID_ARGUMENT", f"`vertex_count` {words}"):
        Wire(server.address).one("Fit", request | {"points": samples})


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("eval max_gap --at 0,0 --max-distance 1", "--max-distance has no meaning"),
        ("grid max_gap --out - --max-distance 1", "it is for a mesh; see --max-gap"),
        ("grid max_gap --out - --size 1x5", "the width in --size is 1"),
        ("gradient max_gap --at 0,0 --hessian", "--hessian needs"),
        ("validate max_gap --worst 2000000000", "--worst is 2000000000"),
        (
            "fit max_gap samples.csv --if-absent",
            '"max_gap" exists, and the fit asked for --if-absent',
        ),
        ("fit m samples.csv --like `like`", 'model is "`like`"'),
        ("eval max_gap --at 0,0 --field `fields`", '--field has "`fields`", but'),
        ("fit m `like`.csv", "`like`.csv: No such file"),
        ("grid max_gap --out `like`/a.csv", "`like`/a.csv"),
    ],
)
def test_each_command_shows_flags_and_leaves_names_alone(shared_server, command, words):
    fit(shared_server, HILL, model="max_gap")
    assert words in shared_server.drape(*command.split(), status=1).stderr


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_a_stored_warning_is_spelled_and_the_fields_name_is_not(start_server, name):
    rows = [(x, y, -9999 if i == 6 else x) for i, (x, y) in enumerate(scatter(30))]
    Path("rows.csv").write_text(table('x,y,"' + name.replace('"', '""') + '"', rows))
    start = f"field {quoted(name)}: -9999 in row 7 looks like a missing-data code; "
    start += "if it is, drop it with "

    first = start_server("--data-dir", "data")
    printed = first.drape("fit", "m", "rows.csv").stderr
    assert f"warning: {start}--missing -9999 (row 7 is line 8)\n" in printed
    first.stop()

    server = start_server("--data-dir", "data")
    assert f"{start}--missing -9999\n" in server.drape("stats", "m").stdout
    (stats,) = Wire(server.address).stats(model="m").models
    assert stats.report.warnings == [f"{start}`missing_values=-9999`"]
    with drape_client.connect(server.address, tls=False) as client:
        assert client.model("m").report.warnings == (f"{start}missing_values=-9999",)
        x, y, values = zip(*rows, strict=True)
        with pytest.warns(drape_client.FitWarning) as issued:
            client.fit(x=x, y=y, values={name: values})
    assert [str(it.message) for it in issued] == [f"{start}missing_values=-9999"]


@pytest.mark.parametrize("option", ["method", "estimator"])
def test_the_command_offers_the_names_that_the_server_has(shared_server, option):
    printed = shared_server.drape("fit", "m", "-", f"--{option}", "other", status=2).stderr
    known = printed.removeprefix(f'drape: --{option} is "other"; it must be one of ').strip()
    offered = re.search(rf"--{option} (\S+)", drape("fit", "--help").stdout)[1]
    assert sorted(offered.split("|")) == sorted(known.split(", "))


def test_the_command_takes_names_that_only_a_newer_server_knows():
    firsts = []

    def accept(requests, context):
        first, *rows = requests
        if not rows:
            context.abort(grpc.StatusCode.INVALID_ARGUMENT, "there are no samples")
        firsts.append(first)
        return b""

    with mock_server(accept) as address:
        drape(
            "--server",
            address,
            "fit",
            "m",
            "-",
            "--method",
            "Later",
            "--estimator",
            "newer",
            stdin=HILL,
        )
    options = {"method": "later", "estimator": "newer"}
    assert firsts == [encode("Fit", {"model": "m", "options": options, "row_count": 4})]
