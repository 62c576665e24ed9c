"""Usage: run_tidy.py BUILD_DIR JOBS. Runs clang-tidy once over each C++ source of the project.

Sources that the build joins into a unity file are checked through that file, which parses their
common headers once. A source that the build never compiles is a failure, since nothing checks it.
"""

import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def sources_in(unit: Path) -> set[Path]:
    if unit.parent.name != "Unity":
        return {unit}
    return {Path(name).resolve() for name in re.findall(r'#include "(.*)"', unit.read_text())}


def tidy(unit: Path, database: Path) -> bool:
    command = ["clang-tidy", "--quiet", "-p", str(database), "--config-file=.clang-tidy", str(unit)]
    if unit.parent.name == "Unity":
        command.append("--checks=-bugprone-suspicious-include,-readability-duplicate-include")
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
    return result.returncode == 0


def main(build: Path, jobs: int) -> bool:
    names = subprocess.check_output(["git", "ls-files", "*.cc"], text=True).splitlines()
    unchecked = {Path(name).resolve() for name in names}
    entries = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        unit = Path(entry["file"]).resolve()
        if covered := sources_in(unit) & unchecked:
            unchecked -= covered
            entries[unit] = entry

    # clang-tidy checks a file once for each of its entries, so it gets a database with just one.
    database = build / "tidy"
    database.mkdir(exist_ok=True)
    (database / "compile_commands.json").write_text(json.dumps(list(entries.values())))

    with ThreadPoolExecutor(jobs) as pool:
        passed = list(pool.map(lambda unit: tidy(unit, database), entries))
    for source in sorted(unchecked):
        print(f"{source}: no target compiles this file")
    print(f"clang-tidy: {sum(passed)} of {len(passed)} translation units are clean")
    return all(passed) and not unchecked


if __name__ == "__main__":
    sys.exit(0 if main(Path(sys.argv[1]), int(sys.argv[2])) else 1)
