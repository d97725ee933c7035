"""Hand the arguments to a sub-command, and turn what goes wrong into a message and an exit code."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from simstudy.cli._errors import UsageError

_COMMANDS = {
    "run": "run a study, or finish one that was interrupted",
    "solve": "find the sample size that gives a test a wanted power",
    "status": "count the done, failed and missing replicates of each cell",
    "report": "write a study's tables, figures and HTML page",
    "replay": "rerun one replicate and compare it with what is stored",
    "gof": "test whether the data in a file follow a mixture",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run `simstudy` with these arguments (by default the process's) and return its exit code."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not crash an ASCII console
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            code = _dispatch(arguments)
            sys.stdout.flush()
        except KeyboardInterrupt:
            print("simstudy: interrupted", file=sys.stderr)
            return 130
        except BrokenPipeError:
            # The reader (`| head`) has gone; Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except Exception as error:
            if not _is_for_the_user(error):
                raise
            print(f"simstudy: {error}", file=sys.stderr)
            return 2
    return code


def _dispatch(arguments: list[str]) -> int:
    command = arguments[0] if arguments else "--help"
    if command in ("-h", "--help", "help"):
        print(_help())
        return 0
    if command == "--version":
        from importlib.metadata import version

        print(f"simstudy {version('simstudy')}")
        return 0
    if command not in _COMMANDS:
        raise UsageError(f"no command {command!r}; the commands are {', '.join(_COMMANDS)}")
    code: int = import_module(f"simstudy.cli._{command}").main(arguments[1:])
    return code


def _help() -> str:
    commands = "\n".join(f"  {name:8}{summary}" for name, summary in _COMMANDS.items())
    return (
        "usage: simstudy COMMAND [ARGUMENTS]\n\n"
        "Monte Carlo simulation studies, and a goodness-of-fit test for two-component mixtures.\n\n"
        f"commands:\n{commands}\n\n"
        "Start with `simstudy run study=quick`. Each command has its own --help."
    )


def _is_for_the_user(error: Exception) -> bool:
    from simstudy.study import StudyError

    return isinstance(error, UsageError | StudyError | OSError)


def _show_warning(message: Warning | str, *_where: object, **_more: object) -> None:
    print(f"simstudy: {message}", file=sys.stderr)
