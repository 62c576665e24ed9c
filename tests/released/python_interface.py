"""Describes the Python client's public names, and how each may be called."""

import inspect
import re
import typing

import drape_client
import drape_client.scipy
from drape_client import _keywords

# `connect`, `local` and `fit` make these, so their constructors are private.
HANDLES = (drape_client.Client, drape_client.Model)
SPECIAL_METHODS = ("__call__", "__enter__", "__exit__")


def signature(function):
    """Where each parameter may stand, whether it may be named, and its default."""
    parameters, required = {}, []
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind == parameter.VAR_POSITIONAL:
            parameters["*"] = {"position": position}
        elif parameter.kind == parameter.VAR_KEYWORD:
            allowed = re.search(r"(\w+Keywords)\b", str(parameter.annotation))
            keywords = getattr(_keywords, allowed[1]).__annotations__ if allowed else ["**"]
            parameters |= {name: {"named": True} for name in keywords}
        else:
            about = parameters[parameter.name] = {}
            if parameter.kind != parameter.KEYWORD_ONLY:
                about["position"] = position
            if parameter.kind != parameter.POSITIONAL_ONLY:
                about["named"] = True
            if parameter.default is parameter.empty:
                required.append(parameter.name)
            else:
                about["default"] = repr(parameter.default)
    return {"parameters": parameters, "required": required}


def describe_class(kind):
    members = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("drape_client"):
            assigned = re.findall(r"self\.(\w+)(?:: [^=\n]+)? = ", inspect.getsource(base))
            members |= dict.fromkeys([*assigned, *inspect.get_annotations(base)]) | vars(base)
    found = {
        "bases": {it.__name__: {} for it in kind.__mro__[1:-1] if it.__name__[0] != "_"},
        "members": {
            name: describe(member)
            for name, member in members.items()
            if name[0] != "_" or name in SPECIAL_METHODS
        },
    }
    if inspect.isfunction(kind.__init__) and kind not in HANDLES:
        found |= signature(kind)
    return found


def describe(thing):
    if typing.get_origin(thing) is typing.Literal:
        return {choice: {} for choice in typing.get_args(thing)}
    if inspect.isclass(thing):
        return describe_class(thing)
    if isinstance(thing, property) and thing.fset:
        return {"settable": True}
    return signature(thing) if inspect.isfunction(thing) else {}


def public_names(module):
    if hasattr(module, "__all__"):
        return module.__all__
    return [
        name
        for name, thing in vars(module).items()
        if getattr(thing, "__module__", None) == module.__name__
        or typing.get_origin(thing) is typing.Literal
    ]


def names():
    return {
        module.__name__: {name: describe(getattr(module, name)) for name in public_names(module)}
        for module in (drape_client, drape_client.reports, drape_client.scipy)
    }
