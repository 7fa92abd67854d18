"""The `jettyfem` command: its subcommands, and how errors become exit statuses."""

import gc
import io
import sys
from contextlib import suppress
from typing import Annotated, NoReturn, TextIO

import typer

from ..core.errors import ConvergenceError, ModelError
from ..core.io.files import unwritable
from ..core.version import __version__
from .batch import batch
from .check import check
from .cpt import cpt
from .curves import curves
from .embedment import embedment
from .envelope import envelope
from .example import example
from .options import BAD_INPUT, NO_EQUILIBRIUM
from .pile import pile
from .reliability import reliability
from .run import run
from .schema import schema
from .section import section
from .terminal import complain
from .validate import validate

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
STUDIES = (run, batch, envelope, reliability, check, curves, section, pile, embedment, cpt)
for command in (*STUDIES, validate, example, schema):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"jettyfem {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Analyse piles, dolphins, jetties and wharves as nonlinear frames on p-y soil springs.

    Exit status: 0 done, 2 bad input, 3 no equilibrium or no convergence; with --strict, 4 the
    verdict fails or is not shown.
    """


def main(arguments: list[str] | None = None) -> None:
    """Run the `jettyfem` command line, and turn errors into a message and an exit status."""
    gc.set_threshold(200_000)  # Imports and model set-up make many objects but little garbage.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name may not fit the console's code page.
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            app(arguments, prog_name="jettyfem")
        finally:
            sys.stdout.flush()  # A full disk may show only now.
    except ModelError as error:
        _stop(error, BAD_INPUT)
    except ConvergenceError as error:
        _stop(error, NO_EQUILIBRIUM)
    except BrokenPipeError:  # The reader closed the pipe early, as `head` does.
        _discard(sys.stdout)
        sys.exit(1)
    except OSError as error:
        _discard(sys.stdout)
        _stop(unwritable(error.filename or "the output", error), BAD_INPUT)
    finally:
        gc.freeze()  # Skips a slow garbage collection when Python exits.


def _stop(error: Exception, status: int) -> NoReturn:
    try:
        complain(str(error))
    except OSError:
        _discard(sys.stderr)
    sys.exit(status)


def _discard(stream: TextIO) -> None:
    """Flush a stream, and close it if that fails, so that Python does not try again on exit."""
    try:
        stream.flush()
    except OSError:
        with suppress(OSError):
            stream.close()
