"""The option `-p`, written as `-p NAME VALUE` or as `-p NAME=VALUE`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence


def add_parameter_option(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-p",
        dest="typed",
        nargs=2,
        metavar=("NAME", "VALUE"),
        action="append",
        # Undoes the space that `split_parameters` puts before a minus sign.
        type=lambda text: text[1:] if text.startswith(" -") else text,
        help="set a parameter of the notebook; also as -p NAME=VALUE",
    )


def split_parameters(arguments: Sequence[str]) -> list[str]:
    """The arguments with each `-p NAME=VALUE` in two, and values such as -1e-3 kept from being options."""
    split: list[str] = []
    for argument in arguments:
        if split[-1:] == ["-p"] and re.match(r"\w+=", argument):
            name, _, value = argument.partition("=")
            split += [name, " " * value.startswith("-") + value]
        else:
            split.append(" " * bool(split[-2:-1] == ["-p"] and re.match(r"-[\d.]", argument)) + argument)
    return split
