"""The `mastomys` command."""

import errno
import gc
import importlib
import io
import os
import pkgutil
import shlex
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

import abm
from abm.cli import commands
from abm.cli.shared import COMMANDS, PANELS, Invocation
from abm.model.errors import InputError, ScenarioWarning, WorkerError, plain_message

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def _without_types(parameters: list[Any]) -> list[Any]:
    """Typer would show <bool>, as if a switch took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = " "
    return parameters


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"mastomys-abm {abm.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            help="Show the version.",
        ),
    ] = False,
) -> None:
    """Simulate every rat in a maize field, and check the published matrix model against them.

    Start with: mastomys compare
    """


def build_app(wanted: str | None = None) -> typer.Typer:
    """With every command, or only the one `wanted` if there is one of that name."""
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    if wanted in names:
        names = [wanted]
    for name in names:
        importlib.import_module(f"{commands.__name__}.{name}")
    app = typer.Typer(
        cls=_Group,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(_root)
    for panel in PANELS:
        for name in sorted(COMMANDS[panel].keys() & names):
            app.command(name, cls=_Command, rich_help_panel=panel)(COMMANDS[panel][name])
    return app


def execute(arguments: Sequence[str], *, owns_process: bool = False) -> int:
    """Run one command line, and return its exit status."""
    invocation = Invocation.begin(shlex.join(["mastomys", *arguments]), owns_process=owns_process)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", ScenarioWarning)
            warnings.showwarning = _show_warning
            app = build_app(arguments[0] if arguments else None)
            status = app(list(arguments) or ["--help"], prog_name="mastomys", standalone_mode=False)
            sys.stdout.flush()
    except InputError as error:
        return _complain(f"Error: {error}", BAD_INPUT)
    except (KeyboardInterrupt, typer.Abort):
        status = INTERRUPTED
    except typer.TyperException as error:
        usage: Any = error
        return _complain(f"Error: {usage.format_message()}", BAD_INPUT)
    except WorkerError as error:
        return _complain(f"Error: {error}{invocation.how_to_resume}", FAILED)
    except MemoryError:
        return _complain("Error: out of memory. Try fewer --jobs, or --engine cohort.", FAILED)
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        return FAILED
    except OSError as error:
        if error.filename or error.errno not in _FULL:  # files explain their own failures
            raise
        kept = f" The result is in {invocation.folder}." if invocation.folder else ""
        return _complain(f"Error: cannot print the output ({error.strerror}).{kept}", FAILED)
    if status == INTERRUPTED:
        return _complain(f"Interrupted.{invocation.how_to_resume}", INTERRUPTED)
    return status if isinstance(status, int) else 0


def main() -> None:
    sys.stdout = sys.stdout or io.StringIO()  # it may have been closed
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an old console may lack a name's letters
    signal.signal(signal.SIGINT, _interrupt)
    # Imports make many objects and no garbage. Searching them slows a short command by a quarter.
    gc.set_threshold(50_000)
    status = execute(sys.argv[1:], owns_process=True)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # Python would try again as it ends, and complain in its own way
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    gc.freeze()
    sys.exit(status)


def _interrupt(*_: object) -> None:
    """Stop at once. Files are written whole and the lock dies with us, so nothing needs care.

    A KeyboardInterrupt would be lost whenever it landed in one of the compiler's callbacks.
    """
    cursor = "\x1b[?25h\n" if sys.stderr.isatty() else ""
    os.write(
        2, f"{cursor}Interrupted.{Invocation.current.how_to_resume}\n".encode(errors="replace")
    )
    os._exit(INTERRUPTED)


def _complain(message: str, status: int) -> int:
    _say(message)
    return status


def _say(message: str) -> None:
    with suppress(OSError):  # a closed or full stream is no reason to lose the work
        print(plain_message(message), file=sys.stderr)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    Invocation.current.warned.add(str(message))
    _say(f"Warning: {message}")
