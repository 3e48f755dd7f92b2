"""Describes all that a program may rely on, and says what one description lacks of another."""

import dataclasses
import inspect
import json
import typing

import typer

import routebound as rb
from routebound.cli import app
from routebound.methods import METHODS


def _signature(function):
    """The arguments that go by position, in order, and each argument's default."""
    positions, defaults = [], {}
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind is argument.VAR_KEYWORD:
            shared = typing.get_args(argument.annotation)
            defaults |= dict.fromkeys(sorted(shared[0].__optional_keys__) if shared else ["**"], "optional")
        elif name != "self":
            positions += [name] * (argument.kind is not argument.KEYWORD_ONLY)
            defaults[name] = "required" if argument.default is argument.empty else repr(argument.default)
    return {"positions": positions, "arguments": defaults}


def _class(kind):
    if issubclass(kind, Exception):
        return {"bases": dict.fromkeys((base.__name__ for base in kind.__mro__), True)}
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names = [name for name in sorted({*fields, *dir(kind)}) if not name.startswith("_")]
    members = {
        name: _signature(member) if inspect.isroutine(member := getattr(kind, name, None)) else {} for name in names
    }
    return _signature(kind) | {"members": members}


def _module(module):
    def describe(member):
        return (_module if inspect.ismodule(member) else _class if inspect.isclass(member) else _signature)(member)

    return {name: describe(getattr(module, name)) for name in module.__all__}


def _command(command):
    def default(parameter):
        return "required" if parameter.required else repr(parameter.default)

    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    flags = {
        flag: {"default": default(option), "takes a value": not option.is_flag, "repeats": option.multiple}
        for option in command.params
        if option not in arguments
        for flag in (*option.opts, *option.secondary_opts)
    }
    return {
        "arguments": {str(position): default(argument) for position, argument in enumerate(arguments)},
        "flags": flags,
        "commands": {name: _command(each) for name, each in getattr(command, "commands", {}).items()},
    }


def _method(entry):
    fields = (field for group in entry.load()[1] for field in dataclasses.fields(group))
    parameters = {
        field.name: {"default": repr(field.default), "choices": dict.fromkeys(field.metadata.get("choices", ()), True)}
        for field in fields
    }
    return {"parameters": parameters, "takes a plan": entry.improves, "takes a model": entry.takes_model}


def surface():
    described = {
        "python": _module(rb),
        "command": _command(typer.main.get_command(app)),
        "methods": {f"{method} {problem}": _method(entry) for (method, problem), entry in METHODS.items()},
    }
    return json.loads(json.dumps(described))


def breaks(released, present, path=()):
    """Every way in which a program written for `released` could fail. Optional additions are none."""
    place = " / ".join(path)
    if isinstance(released, dict):
        for key in released:
            if key in present:
                yield from breaks(released[key], present[key], (*path, key))
            else:
                yield f"{place} / {key} is gone"
        for key in present.keys() - released.keys():
            if present[key] == "required" or (path[-1:] == ("flags",) and present[key]["default"] == "required"):
                yield f"{place} / {key} is new and required"
    elif isinstance(released, list):
        if present[: len(released)] != released:
            yield f"{place} were {released}, but are {present}"
    elif released != present:
        is_leave = path[-1] in ("repeats", "takes a plan", "takes a model") and not released
        if not is_leave and released != "required" and (released != "optional" or present == "required"):
            yield f"{place} was {released}, but is {present}"
