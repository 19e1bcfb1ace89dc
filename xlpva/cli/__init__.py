"""The command line. Each command imports what it needs, so that --help is instant."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from xlpva.cli import addin, files, running, sharing
from xlpva.cli.options import console
from xlpva.errors import InputError, OutputError
from xlpva.version import VERSION

BAD_INPUT = 2

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (
    *(running.demo, files.example, files.new, running.check, running.run),
    *(sharing.share, sharing.verify, files.import_file, files.export),
    *(addin.install, addin.uninstall, addin.doctor),
):
    app.command(command.__name__.removesuffix("_file"))(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"xlpva {VERSION}")
        raise typer.Exit


@app.callback()
def xlpva(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Rebuilding exploitation rates (RERs) for Pacific salmon. Start with: xlpva demo"""


def main() -> None:
    # numba and SciPy load so many objects that sweeping them would take a fifth of the demo.
    # This many is more than a small run makes in all.
    gc.set_threshold(700_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal's encoding lacks must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="xlpva")
    except InputError as error:
        from xlpva.report.terminal import print_problems

        print_problems(console(stderr=True), error.problems)
        sys.exit(BAD_INPUT)
    except OutputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get("XLPVA_DEBUG"):
            raise
        if isinstance(error, ImportError | OSError):
            from xlpva.addin.windows import runtime_fault

            if fault := runtime_fault():
                sys.exit(fault)
        sys.exit(
            f"xlpva stopped on a fault of its own ({type(error).__name__}: {error}). Your input is "
            "unchanged. Please report this; set XLPVA_DEBUG=1 to see where it happened."
        )
