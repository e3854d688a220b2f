"""Lists the public names, arguments and flags of the fsrlib that is imported, as JSON on one line each.

`interface.jsonl` is its output at the first release. Run it there, never here, to renew that file.
"""

import argparse
import ast
import importlib
import inspect
import json
import pkgutil
from pathlib import Path
from unittest import mock

import fsrlib


def arguments(thing):
    """[name, kind, default] of each; a default that is not plain data is only known to exist."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None

    def default(one):
        is_plain = isinstance(one.default, str | int | float | tuple | None)
        return None if one.default is one.empty else repr(one.default) if is_plain else "..."

    return [[one.name, int(one.kind), default(one)] for one in parameters]


def own_names(module):
    """Those that it defines, or that a package lists."""
    names = set(getattr(module, "__all__", ()))
    for node in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        names |= {
            one.id for target in targets if target for one in ast.walk(target) if isinstance(one, ast.Name)
        }
        names |= {node.name} if isinstance(node, ast.FunctionDef | ast.ClassDef) else set()
    return sorted(name for name in names if not name.startswith("_"))


def public_names():
    found = [one.name for one in pkgutil.walk_packages(fsrlib.__path__, "fsrlib.") if "._" not in one.name]
    for module in map(importlib.import_module, ["fsrlib", *found]):
        for name in own_names(module):
            thing, place = getattr(module, name), f"{module.__name__}:{name}"
            is_ours = inspect.isfunction(inspect.unwrap(thing)) or inspect.isclass(thing)
            yield place, arguments(thing) if is_ours else None
            for member, value in vars(thing).items() if inspect.isclass(thing) else ():
                if not member.startswith("_"):
                    yield f"{place}.{member}", arguments(value) if inspect.isfunction(value) else None


def flags():
    """For each command, how many words each flag takes."""
    from fsrlib.cli import main

    with mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=KeyError
    ) as parse:
        try:
            main([])
        except KeyError:
            [commands] = parse.call_args[0][0]._subparsers._group_actions
    return {
        f"fsr {command} {flag}": action.nargs
        for command, parser in commands.choices.items()
        for flag, action in parser._option_string_actions.items()
    }


if __name__ == "__main__":
    for entry in [*public_names(), *flags().items()]:
        print(json.dumps(entry, ensure_ascii=False, separators=(",", ":")))
