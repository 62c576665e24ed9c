"""Spells the options that the server's messages name as this package's keywords."""

import re

# The options whose keyword is not their name in the API.
_KEYWORDS = {
    "covariate_models": "covariates=",
    "extrapolation": "extrapolate=",
    "step_y": "step[1]",
    "width": "size[0]",
    "height": "size[1]",
}

# A user's text, which is in double quotes, or an option. See "Errors" in docs/api.md.
_TEXT_OR_OPTION = re.compile(r'"(?:\\.|[^"\\])*"?|`([a-z_]+)(?:=([^`"]+))?`')


def _in_python(value: str) -> str:
    """An option's value: a number, a name, or two numbers of which either may be left out."""
    if "," in value:
        return f"({', '.join(it or 'None' for it in value.split(','))})"
    return f'"{value}"' if value[:1].isalpha() else value


def with_keywords(message: str) -> str:
    """The server's message, with max_gap= for `max_gap`. Users' text stays as it is."""

    def spelled(match: re.Match[str]) -> str:
        name, value = match.groups("")
        return _KEYWORDS.get(name, f"{name}=") + _in_python(value) if name else match[0]

    return _TEXT_OR_OPTION.sub(spelled, message)
