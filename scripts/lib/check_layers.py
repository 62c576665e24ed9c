"""Checks that includes point one way: server -> core, and server -> proto <- client.

It also keeps the GPL out of the clients, by the licence that each CGAL header declares.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

INCLUDE = re.compile(r'^\s*#\s*include\s*[<"]([^>"]+)[>"]', re.MULTILINE)
WIRE = re.compile(r"grpc|google/protobuf/|drape/v1/")
ALLOWED = {"core": {"core"}, "server": {"server", "core", "wire"}, "client": {"client", "wire"}}
SYSTEM_HEADERS = Path("/usr/include")


def layer_of(header: str, includer: Path, root: Path) -> str | None:
    """The layer that an included header belongs to, or None for a library that all may use."""
    if WIRE.match(header):
        return "wire"
    for folder in [includer.parent, root, root / "core/include", root / "client/cpp/include"]:
        path = (folder / header).resolve()
        if path.is_file() and path.is_relative_to(root):
            return path.relative_to(root).parts[0]
    return None


def gpl_header(header: str, seen: set[str]) -> str | None:
    """A header under the GPL that including this CGAL header brings in, if there is one."""
    path = SYSTEM_HEADERS / header
    if not header.startswith("CGAL/") or header in seen or not path.is_file():
        return None
    seen.add(header)
    text = path.read_text(errors="replace")
    if re.search(r"SPDX-License-Identifier:\W*GPL", text):
        return header
    return next(filter(None, (gpl_header(name, seen) for name in INCLUDE.findall(text))), None)


def faults(root: Path) -> Iterator[str]:
    for layer, allowed in ALLOWED.items():
        for path in sorted([*(root / layer).rglob("*.cc"), *(root / layer).rglob("*.h")]):
            name = path.relative_to(root)
            for header in INCLUDE.findall(path.read_text()):
                other = layer_of(header, path, root)
                if other is not None and other not in allowed:
                    yield f"{name}: {layer} may not include {header}, which belongs to {other}"
                if layer == "client" and (gpl := gpl_header(header, set())):
                    yield f"{name}: {header} brings the GPL into a client, through {gpl}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path.cwd().resolve())) or 0)
