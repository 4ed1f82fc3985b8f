"""The public interface as data. Run under each release, this writes its samples/interface-VERSION.json."""

import argparse
import dataclasses
import importlib
import inspect
import json

import seedalign
from seedalign.cli import COMMANDS

POSITIONAL = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD


def parameters_of(function):
    """The names that go by position, those that go only by keyword, and those that must be given."""
    named = [one for one in inspect.signature(function).parameters.values() if "VAR" not in one.kind.name]
    return {
        "positional": " ".join(one.name for one in named if one.kind in POSITIONAL),
        "keywords": " ".join(one.name for one in named if one.kind not in POSITIONAL),
        "required": " ".join(one.name for one in named if one.default is one.empty),
    }


def members_of(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = {*dir(kind), *(field.name for field in fields)} - set(dir(Exception))
    return sorted(name for name in names if not name.startswith("_"))


def flags_of(command):
    """Each flag with its choices: "" if any value will do, and None if it takes no value."""
    parser = argparse.ArgumentParser()
    importlib.import_module(f"seedalign.cli.{command}").add_arguments(parser)
    return {
        flag: " ".join(map(str, action.choices or ())) if action.nargs != 0 else None
        for action in parser._actions
        for flag in action.option_strings
    }


def interface():
    calls, members, bases = {}, {}, {}
    for name in seedalign.__all__:
        held = getattr(seedalign, name)
        if not inspect.isclass(held) or inspect.isfunction(held.__init__):
            calls[name] = parameters_of(held)
        if inspect.isclass(held):
            members[name] = " ".join(members_of(held))
            public = [*seedalign.__all__, "Exception", "ValueError"]
            bases[name] = " ".join(base.__name__ for base in held.__mro__ if base.__name__ in public)
            for member in members_of(held):
                if inspect.isroutine(method := getattr(held, member, None)) and callable(method):
                    calls[f"{name}.{member}"] = parameters_of(method)
    flags = {command: flags_of(command) for command in COMMANDS}
    return {
        "names": " ".join(seedalign.__all__),
        "calls": calls,
        "members": members,
        "bases": bases,
        "flags": flags,
    }


if __name__ == "__main__":
    print(json.dumps(interface(), indent=1))
