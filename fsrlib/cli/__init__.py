"""The `fsr` command. Each command imports what it needs only when it runs, so that all start quickly."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from fsrlib import __version__
from fsrlib.cli import _by_number, _check, _match, _spectra, _workbook
from fsrlib.cli._messages import say
from fsrlib.cli._parameters import split_parameters

# Each module adds a group of commands, in the order of the help.
_GROUPS = (_workbook, _by_number, _check, _spectra, _match)

_MISTAKE = 2
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_MISTAKE, f"fsr: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 1 if a notebook or a check fails, and 2 for a user's mistake."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows, redirected output has a code page that may lack a Greek letter or a folder's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(split_parameters(sys.argv[1:] if arguments is None else arguments))
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            status: int = args.run(args)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader, such as `head`, has had enough. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except (ValueError, TypeError, OSError, ImportError) as error:
            if os.environ.get("FSRLIB_TRACEBACK"):
                raise
            say(_describe(error))
            return _MISTAKE
        except KeyboardInterrupt:
            say("interrupted")
            return _INTERRUPTED
    return status


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="fsr", description="Floor response spectra: the workbook and its solvers.")
    parser.add_argument("--version", action="version", version=f"fsrlib {__version__}")
    commands: Any = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for group in _GROUPS:
        group.add_commands(commands)
    return parser


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror and error.filename:
        return f"{error.filename}: {error.strerror.lower()}"
    return str(error)


def _show_warning(message: Warning | str, *_where: Any, **_more: Any) -> None:
    say(f"warning: {message}")
