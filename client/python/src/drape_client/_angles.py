"""Reads an angle as people write it in one cell: 70.5W, N 42°30.5', -70:30:15, 42d30m15s.

The command has the same rules in table/place/angles.cc.
"""

import re
from typing import NamedTuple

import numpy as np

from ._wire import Doubles

_HEMISPHERE = "north|south|east|west|[nsew]"
_NUMBER = r"(?<![\d.,])\d+(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"""(?P<before>{_HEMISPHERE})? \s* (?: (?P<minus>[-\u2212\u2013]) | \+ )? \s*
    (?P<degrees>{_NUMBER}) \s* (?P<mark> [°º˚] | degrees | deg | d )? \s*
    (?: [:-]? \s* (?P<minutes>{_NUMBER}) \s*
        (?: ['\u2032\u2019\u00b4] | min | (?-i: (?P<m>m) | (?P<M>M) ) )? \s*
        (?: [:-]? \s* (?P<seconds>{_NUMBER}) \s*
            # In 42d30m15s the s is for seconds, but in 42d30m15S for south.
            (?: ["″”] | ['\u2032\u2019\u00b4]{{2}} | sec | (?-i: (?(m)s|(?(M)S)) ) ) ? \s*
        )?
    )?
    (?(before) | (?P<after>{_HEMISPHERE})? )""",
    re.VERBOSE | re.IGNORECASE,
)
_LONGEST = 64


class WrittenAngle(NamedTuple):
    """The parts of an angle. Only the degrees have a sign, which may be that of -0."""

    degrees: float
    minutes: float = 0
    seconds: float = 0
    hemisphere: str = ""  # N, S, E or W, if it has one.
    in_degrees: bool = False  # It has a sign for them, or minutes, so that no other scale can hold.


def hemisphere_of(word: str) -> str:
    """N, S, E or W for such a letter or for "north" and so on, in any case. Otherwise empty."""
    return word[0].upper() if re.fullmatch(_HEMISPHERE, word, re.IGNORECASE) else ""


def parse_angle(text: str) -> WrittenAngle | None:
    """The parts of `text`, if it has the form of an angle."""
    match = _ANGLE.fullmatch(text) if len(text) <= _LONGEST else None
    if match is None:
        return None
    degrees, minutes, seconds = (
        float((match[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    hemisphere = hemisphere_of(match["before"] or match["after"] or "")
    signed = -degrees if match["minus"] else degrees
    in_degrees = bool(match["mark"] or match["minutes"])
    return WrittenAngle(signed, minutes, seconds, hemisphere, in_degrees)


def join_sexagesimal(degrees: Doubles, minutes: Doubles, seconds: Doubles) -> Doubles:
    """Degrees; infinite unless only the last part has a fraction, and each is in its range."""
    stray_fraction = ((minutes + seconds > 0) & (degrees % 1 > 0)) | (
        (seconds > 0) & (minutes % 1 > 0)
    )
    # Programs round 59.996 seconds to 60.00.
    wrong = stray_fraction | (minutes < 0) | (minutes >= 60) | (seconds < 0) | (seconds > 60)
    return np.where(wrong, np.inf, degrees + minutes / 60 + seconds / 3600)
