"""Compares what a release recorded with what is found today. Only additions are no difference."""

import math

# As a share of the largest number in a column. Another CPU may differ in the last bits.
TOLERANCE = 1e-10


def differences(recorded, found, path="", scale=None):
    """A line for each part of `recorded` that `found` lacks or has otherwise. Both are JSON.

    A list under the key "required" holds demands on the user, so it alone may only shrink.
    """
    if isinstance(recorded, dict) and isinstance(found, dict):
        for key, part in recorded.items():
            if key not in found:
                yield f"{path}/{key} is gone"
            elif key == "required":
                yield from (f"{path} now requires {it}" for it in found[key] if it not in part)
            else:
                yield from differences(part, found[key], f"{path}/{key}")
    elif isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        largest = max((abs(it) for it in recorded if isinstance(it, float)), default=0)
        for index, pair in enumerate(zip(recorded, found, strict=True)):
            yield from differences(*pair, f"{path}/{index}", largest)
    elif not _is_same(recorded, found, scale):
        yield f"{path} was {recorded!r}, and is {found!r}"


def _is_same(recorded, found, scale):
    if isinstance(recorded, float) and isinstance(found, float):
        return math.isclose(recorded, found, rel_tol=TOLERANCE, abs_tol=TOLERANCE * (scale or 0))
    return recorded == found


def assert_kept(recorded, found):
    lines = list(differences(recorded, found))
    assert not lines, "\n".join(lines)
