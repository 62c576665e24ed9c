"""Usage: check_python_layers.py PACKAGE_FOLDER. Checks that its modules' imports form no circle.

Every import counts, also one inside a function or made only for type checking: a reader must
still know both modules to understand either.
"""

import ast
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path


def imported(path: Path, package: str, modules: set[str]) -> Iterator[str]:
    """The modules that the file imports. `package` is the one that the file lies in."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            anchor = package.rsplit(".", node.level - 1)[0] if node.level else None
            source = ".".join(filter(None, [anchor, node.module]))
            for alias in node.names:
                submodule = f"{source}.{alias.name}"
                yield submodule if submodule in modules else source


def circle(folder: Path) -> str | None:
    """A description of one circle, if there is any."""
    files = {}
    for path in sorted(folder.rglob("*.py")):
        parts = path.relative_to(folder.parent).with_suffix("").parts
        files[".".join(parts).removesuffix(".__init__")] = path, ".".join(parts[:-1])
    if not files:
        return f"{folder} holds no Python module"
    imports = {name: sorted(imported(*file, set(files))) for name, file in files.items()}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return "these modules import each other in a circle: " + " -> ".join(error.args[1][::-1])
    return None


if __name__ == "__main__":
    sys.exit(circle(Path(sys.argv[1]).resolve()))
