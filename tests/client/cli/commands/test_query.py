"""`drape eval` and `drape gradient`: the columns that they print, and how they stream."""

import gzip
import math
import os
import re
import threading
from pathlib import Path

import pytest
from drape_cli import HILL, columns, fit, read_line, running, scatter, table
from drape_testing import TIMEOUT_SECONDS


@pytest.fixture
def server(shared_server):
    fit(shared_server, HILL, "--method", "linear")
    return shared_server


def test_prints_the_inputs_columns_and_then_the_fields(server):
    text = 'id,Y,v,X,note\n007,0.25,-1.50,0.5,"a, ""b"""\n8,9,NA,9,=1+1\n9,,,0,-x\n'
    result = server.drape("eval", "m", "-", stdin=text)
    assert result.stdout == (
        "id,Y,v,X,note,v_fit\n"
        '007,0.25,-1.50,0.5,"a, ""b""",1\n'
        "8,9,NA,9,'=1+1,nan\n"
        "9,,,0,'-x,nan\n"
    )
    assert "2 of 3 points got nan" in result.stderr


def test_the_output_is_the_same_however_the_input_was_saved(server):
    text = "name,x,y\nZürich,0.5,0.25\n"
    german = text.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    tabs = text.replace(",", "\t")
    for saved in [german.encode("cp1252"), tabs.encode("utf-16"), gzip.compress(text.encode())]:
        printed = server.drape("eval", "m", "-", stdin=saved).stdout.decode()
        assert printed == "name,x,y,v\nZürich,0.5,0.25,1\n"


def test_text_in_another_code_page_is_warned_of(server):
    def warned(name):
        return (
            b"line 2 is not UTF-8"
            in server.drape("eval", "m", "-", stdin=b"x,y,n\n0,0," + name).stderr
        )

    assert warned("Москва".encode("cp1251"))
    assert warned("Zürich ".encode() + b"\xe9")
    assert not warned("Größe 5 °C".encode("cp1252"))


def test_values_are_exactly_the_servers(server):
    fit(server, table("x,y,v", [(x, y, math.sin(5 * x * y)) for x, y in scatter(50)]))
    x, y = zip(*scatter(30, seed=2), strict=True)
    (reply,) = server.call("Gradient", {"model": "m", "points": {"x": x, "y": y}})
    found = columns(server.drape("gradient", "m", "-", stdin=table("x,y", zip(x, y, strict=True))))
    for name, column in [("v", "values"), ("v_dx", "dx"), ("v_dy", "dy")]:
        assert found[name] == reply["fields"][0][column]


def test_a_header_alone_gives_a_header(server):
    assert server.drape("gradient", "m", "-", stdin="x,y\n").stdout == "x,y,v,v_dx,v_dy\n"


def test_the_sphere_takes_negative_places_and_directions(server):
    fit(server, "lon,lat,t\n-40,0,5\n-20,0,5\n-30,30,5\n")
    found = columns(server.drape("gradient", "m", "--at", "-30,10", "--at=-31,11"))
    assert list(found) == ["lon", "lat", "t", "t_east", "t_north"]
    assert (found["lon"], found["t"]) == ([-30, -31], pytest.approx([5, 5]))
    found = columns(server.drape("gradient", "m", "--at", "1,-0.5,0.2"))
    assert list(found) == ["x", "y", "z", "t", "t_dx", "t_dy", "t_dz"]
    found = columns(server.drape("eval", "m", "-", stdin="x,y,lat,lon\n0,0,10,-30\n"))
    assert found["t"] == [pytest.approx(5)]


def test_points_must_suit_the_domain(server):
    assert "--x --y" in server.drape("eval", "m", "-", stdin="lon,lat\n0,0\n", status=1).stderr
    assert "x,y" in server.drape("eval", "m", "--at", "1,2,3", status=2).stderr


def test_extrapolation_gaps_and_missing_codes(server):
    def values(*flags):
        found = columns(server.drape("eval", "m", "-", *flags, stdin="x,y\n2,0.5\n0.1,0\n-9,0\n"))
        return found["v"], found.get("extrapolated")

    fit(server, HILL)
    marked = values("--extrapolate", "nearest", "--mark-extrapolated")
    assert marked == (pytest.approx([2, 0.1, 0]), [1, 0, 1])
    linear = values("--extrapolate", "linear", "--missing", "-9")
    assert linear[0] == pytest.approx([3, 0.1, math.nan], nan_ok=True)
    assert math.isnan(values("--max-gap", "0.05")[0][1])


def test_fields_are_chosen_and_second_derivatives_added(server):
    rows = [(x, y, x, x * x + 3 * x * y, y) for x, y in scatter(60)]
    fit(server, table("x,y,a,b,=c", rows), "--method", "hybrid-quintic")
    printed = server.drape("eval", "m", "--at", "0,0", "--field", "=c", "--field", "a").stdout
    assert printed.startswith("x,y,'=c,a\n")
    found = columns(server.drape("gradient", "m", "--at", "0.4,0.5", "--field", "b", "--hessian"))
    assert list(found)[5:] == ["b_dxx", "b_dxy", "b_dyy"]
    assert found["b_dxx"] + found["b_dxy"] + found["b_dyy"] == pytest.approx([2, 3, 0], abs=1e-3)


def test_rows_before_a_bad_one_are_printed_and_the_run_fails(server):
    result = server.drape("eval", "m", "-", stdin="x,y\n1,1\n0,oops\n0,0\n", status=1)
    assert result.stdout == "x,y,v\n1,1,3\n"
    assert 'line 3: "oops"' in result.stderr


@pytest.mark.parametrize("header", [b"x,y\n", b"", b"Survey\nx y\n"])
def test_answers_each_line_of_a_pipe_before_the_next_comes(server, header):
    row = b"%d 1\n" if b" " in header else b"%d,1\r"
    with running(server.address, "eval", "m", "-") as process:
        process.stdin.write(header + row % 0)
        assert read_line(process.stdout) == "x,y,v\n"
        assert read_line(process.stdout) == "0,1,2\n"
        process.stdin.write(row % 1 + b"# a comment, and half a row\n0")
        assert read_line(process.stdout) == "1,1,3\n"
        process.stdin.write((row % 0)[1:])
        process.stdin.close()
        assert read_line(process.stdout) == "0,1,2\n"
        assert process.wait(TIMEOUT_SECONDS) == 0


def test_five_million_points_stream_through_in_order(server):
    rows = [b"%r,0" % (i / 1024) for i in range(1000)]
    block = b"".join(row + b"\n" for row in rows) * 100

    def write():
        with open(process.stdin.fileno(), "wb", closefd=False) as buffered:
            buffered.write(b"x,y\n")
            buffered.writelines(block for _ in range(50))
        process.stdin.close()

    expected = server.drape("eval", "m", "-", stdin=block).stdout.removeprefix(b"x,y,v\n")
    with running(server.address, "eval", "m", "-") as process:
        writer = threading.Thread(target=write)
        writer.start()
        with open(process.stdout.fileno(), "rb", closefd=False) as printed:
            assert printed.readline() == b"x,y,v\n"
            assert all(printed.read(len(expected)) == expected for _ in range(50))
            assert printed.read() == b""
        writer.join()
        assert process.wait(TIMEOUT_SECONDS) == 0


@pytest.mark.parametrize("command", ["eval m --at 0,0", "stats", "health", "--version"])
def test_a_failed_write_is_a_failure(server, command):
    with (
        open("/dev/full", "wb") as full,
        running(server.address, *command.split(), stdout=full) as p,
    ):
        assert p.wait(TIMEOUT_SECONDS) == 1
        assert b"No space left" in p.stderr.read()


def test_stops_when_its_reader_goes_away_though_the_input_stays_open(server):
    with running(server.address, "eval", "m", "-") as process:
        process.stdout.close()
        process.stdin.write(b"x,y\n0,0\n")
        assert process.wait(TIMEOUT_SECONDS) == 1
        assert process.stderr.read() == b""


def test_a_progress_bar_shows_on_a_terminal(server):
    Path("points.csv").write_text("x,y\n" + "0.5,0.5\n" * 200_000)
    screen, terminal = os.openpty()
    with running(server.address, "eval", "m", "points.csv", stderr=terminal) as process:
        os.close(terminal)
        read_line(process.stdout)
        threading.Event().wait(0.6)  # Its output is blocked meanwhile, so the work counts as long.
        assert process.stdout.readall().count(b"\n") == 200_000
        assert process.wait(TIMEOUT_SECONDS) == 0
    with open(screen, "rb", buffering=0) as shown:
        assert re.match(rb"\rquerying \[[#.]+\] \d+%.*\r\x1b\[K$", shown.read(1 << 16))
