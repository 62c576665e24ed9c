"""Describes what a script can see of the two programs: flags, exit codes, columns and JSON keys."""

import json
import re
import shlex

from drape_cli import scatter, table
from drape_testing import BIN_DIR, run
from model_cases import ESTIMATORS, METHODS

# Run in this order against one server. A record carries its own copy, so this list may grow.
COMMANDS = [
    "drape fit flat flat.csv --json --method hybrid-quintic --value v --x x --y y --rescale",
    "drape fit ball ball.csv --json --method hybrid-quintic --lon lon --lat lat --radius 6371",
    "drape fit body body.csv --json --domain sphere-like --center 0,0,0",
    "drape fit rays body.csv --method hybrid-quintic --domain sphere",
    "drape fit roof roof.csv --json --domain surface --mesh roof.obj --z z --max-distance 0.5",
    "drape fit m flat.csv --json --domain plane --value v --vertices 8 --bounds -9,9 --lease 900",
    "drape fit m flat.csv --json --value v --derivatives a,b --blend-exponent 2 --as-published",
    "drape fit m flat.csv --json --value v --value a --like flat --missing -9999 --skip-invalid",
    "drape fit m ball.csv --domain sphere --bounds 0, --max-size 1M",
    *(f"drape fit m flat.csv --value v --method {it}" for it in METHODS),
    *(f"drape fit m flat.csv --value v --estimator {it}" for it in ["auto", *ESTIMATORS]),
    *(f"drape fit m flat.csv --value v --interior {it}" for it in ["I", "II", "III", "linear"]),
    *(f"drape fit m flat.csv --value v --decimal {it}" for it in ["point", "either"]),
    "drape fit m bare.txt --no-header --skip-lines 1 --separator ';' --decimal comma",
    "drape eval m --at 0.2,0.2",
    "drape eval flat flat.csv --comment-mark none",
    "drape eval flat --at 2,2 --at 0,0 --field v --extrapolate nearest --mark-extrapolated",
    "drape gradient flat --at 2,2 --extrapolate linear --mark-extrapolated",
    "drape gradient flat --at 0.5,0.5 --hessian --max-gap 1",
    "drape gradient ball --at 5,5 --hessian --max-gap 1000",
    "drape gradient body --at 1,1,1",
    "drape gradient rays --at 1,1,1 --hessian",
    "drape gradient roof --at 0.5,0.5,0 --max-distance 1",
    "drape grid flat --out - --size 2x2 --region 0,1,0,1",
    "drape grid ball --out - --step 5 --field v --extrapolate nearest --max-gap 1000",
    "drape grid roof --out -",
    "drape grid roof --out out.vtu",
    *(
        f"drape grid ball --step 5 --crs EPSG:4326 --out out.{it}"
        for it in ["nc", "grd", "tif", "tiff", "asc"]
    ),
    "drape grid ball --step 5 --out out.csv",
    "drape grid ball --out out.png --title T --color-label L --color-range 0,1 --show-samples",
    "drape integrate flat",
    "drape integrate flat --json",
    "drape validate flat --json --worst 1",
    "drape stats flat --json",
    "drape stats --json",
    "drape health --timeout 100 --retry-time 1",
    "drape delete m",
    "drape --version",
    "drape-server --version",
    # Failures, and then wrong usage.
    "drape delete m",
    "drape eval m --at 0,0",
    "drape fit flat flat.csv --if-absent",
    "drape fit flat flat.csv --if-version 999",
    "drape fit m absent.csv",
    "drape fit m flat.csv --radius 1",
    "drape-server --listen 127.0.0.1:0 --data-dir flat.csv",
    "drape",
    "drape unknown",
    "drape fit m",
    "drape fit m flat.csv --unknown",
    "drape fit m flat.csv --method unknown",
    "drape fit m flat.csv --estimator unknown",
    "drape fit m flat.csv --radius big",
    "drape eval flat",
    "drape eval flat --at 0,0 --max-gap wide",
    "drape-server --listen 127.0.0.1:0 --unknown",
    "drape-server --listen 127.0.0.1:0 --token-file absent",
    "drape-server --listen 127.0.0.1:0 --threads many",
]


def flags_in(help_text):
    """Whether each flag takes a value, and its environment variable."""
    found = {}
    for entry in re.split(r"\n(?=  -)", help_text)[1:]:
        names, value = re.match(r"  (\S+)( [^\s(])?", entry).groups()
        variables = re.findall(r"\bDRAPE_\w+", entry.partition("\n\n")[0])
        for name in names.split(","):
            found[name] = {"takes a value": bool(value)} | {it: {} for it in variables}
    return found


def flags():
    def help_of(program, *command):
        return run(BIN_DIR / program, *command, "--help").stdout

    top = help_of("drape")
    commands = re.findall(r"^  ([a-z]+) ", top.partition("Commands:")[2], re.M)
    return {
        "drape": flags_in(top),
        **{f"drape {it}": flags_in(help_of("drape", it)) for it in commands},
        "drape-server": flags_in(help_of("drape-server")),
    }


def write_inputs(folder):
    points = scatter(30)
    corners = [(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]
    for name, text in {
        "flat.csv": table("x,y,v,a,b", [(x, y, x * y, y, x) for x, y in points]),
        "ball.csv": table("lon,lat,v", [(10 * x, 10 * y, x * y) for x, y in points]),
        "body.csv": table("x,y,z,v", [(*it, sum(it)) for it in corners]),
        "roof.csv": "x,y,z,v\n0,0,0,1\n1,0,0,2\n1,1,0.2,4\n0,1,0,3\n",
        "roof.obj": "v 0 0 0\nv 1 0 0\nv 1 1 0.2\nv 0 1 0\nf 1 2 3 4\n",
        "bare.txt": "A title\n0;0;0,5\n1;0;1,5\n0;1;2,5\n",
    }.items():
        (folder / name).write_text(text)


def shape(value):
    """The keys of JSON, and the type under each. A list is known by its first item."""
    if isinstance(value, dict):
        return {key: shape(it) for key, it in value.items()}
    if isinstance(value, list):
        return {"each": shape(value[0])} if value and isinstance(value[0], dict) else {}
    return {str: "text", bool: "boolean"}.get(type(value), "number")


def outcomes(server, commands, folder):
    """Each command's exit status, and the columns or the keys that it printed."""
    write_inputs(folder)
    found = []
    for command in commands:
        program, *words = shlex.split(command)
        env = {"DRAPE_SERVER": server.address}
        result = run(BIN_DIR / program, *words, env=env, cwd=folder, status=None)
        outcome = {"command": command, "status": result.returncode}
        if result.stdout and "--json" in words:
            outcome["keys"] = shape(json.loads(result.stdout))
        elif result.stdout and words[0] in ("eval", "gradient", "grid", "integrate"):
            names = re.split(r",| +", result.stdout.splitlines()[0])
            outcome["columns"] = {name: position for position, name in enumerate(names)}
        found.append(outcome)
    return found
