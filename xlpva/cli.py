"""The command line. Each command imports what it needs, so that --help is instant."""

import atexit
import gc
import io
import os
import sys
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from xlpva.errors import InputError, OutputError, Problem, refusal
from xlpva.phrases import quoted
from xlpva.version import VERSION

if TYPE_CHECKING:
    from rich.console import Console

    from xlpva.analyses.job import Job

BAD_INPUT = 2

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

Input = Annotated[
    Path,
    typer.Argument(
        metavar="INPUT", help="A workbook, a folder of CSV files, a .rav file or an A&P export."
    ),
]
AnalysisName = Annotated[
    str | None, typer.Option(metavar="NAME", help="Instead of the one on the Settings sheet.")
]
Populations = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="Only this population. May be repeated.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting. May be repeated."),
]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE.xlsx", help="Where to write.")
]
AddinFolder = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The add-in's folder, if not Excel's own.")
]
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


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


@app.command()
def demo() -> None:
    """Write the tule Chinook example to this folder, run it and print the RERs."""
    from xlpva.examples.workbooks import example_workbook
    from xlpva.outputs import holds_other_content, save_input

    content = example_workbook("tule")
    # An example that has been edited is somebody's work.
    paths = (Path(f"tule-{number}.xlsx" if number > 1 else "tule.xlsx") for number in count(1))
    path = next(path for path in paths if not holds_other_content(path, content))
    save_input(path, content, overwrite=False)
    print(f"Example: {path}", flush=True)
    run(path)


@app.command()
def example(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            help=(
                "tule, coweeman, recovery, rogue, klamath, cowlitz, tags, broods, projection or all"
            ),
        ),
    ],
    output: Output = None,
    force: Force = False,
) -> None:
    """Write a workbook filled in with agency data. For all, -o names a folder."""
    from xlpva import api
    from xlpva.addin.live_example import LIVE_EXAMPLES
    from xlpva.examples.workbooks import EXAMPLES

    paths = {name: output or Path(f"{name}.xlsx")}
    if name == "all":
        paths = {each: (output or Path()) / f"{each}.xlsx" for each in EXAMPLES | LIVE_EXAMPLES}
    for each, path in paths.items():
        api.write_example(each, path, overwrite=force)
        print(f"Wrote {path}")


@app.command()
def new(
    analysis: Annotated[
        str,
        typer.Argument(
            metavar="ANALYSIS",
            help="rer, viability, recovery, bayes, harvest, mitigation, tags, broods or vrap",
        ),
    ],
    output: Output = None,
    force: Force = False,
) -> None:
    """Write an empty workbook, with headings, units, notes and cell validation."""
    from xlpva import api

    path = output or Path(f"{analysis}.xlsx")
    api.write_template(analysis, path, overwrite=force)
    print(f"Wrote {path}")


@app.command()
def check(
    source: Input,
    analysis: AnalysisName = None,
    population: Populations = None,
    overrides: Overrides = None,
) -> None:
    """List every problem in the input, with its sheet, cell and cure."""
    from xlpva.report.terminal import print_warnings

    findings = _prepare(source, analysis, population, overrides).findings
    warnings = [note for note in findings.notes if note.warning]
    print_warnings(_console(stderr=True), warnings, in_full=True)
    if findings.problems:
        raise InputError(findings.problems)
    print(f"No problems found in {source}")


@app.command()
def run(
    source: Input,
    analysis: AnalysisName = None,
    population: Populations = None,
    overrides: Overrides = None,
    output: Output = None,
    json: Annotated[
        bool, typer.Option("--json", help="Print every table as JSON; write a file only with -o.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a workbook that is not earlier results.")
    ] = False,
    vrap_files: Annotated[
        bool, typer.Option("--vrap-files", help="For a .rav file, write .sum, .esc and .byr too.")
    ] = False,
) -> None:
    """Analyse the input, and write INPUT-results.xlsx beside it."""
    from xlpva import outputs
    from xlpva.analyses.job import COMPILING
    from xlpva.report import terminal
    from xlpva.report.progress import showing_progress

    errors = _console(stderr=True)
    with showing_progress(errors, COMPILING) as progress:
        job = _prepare(source, analysis, population, overrides)
        if output is None and not json:
            output = outputs.default_results_path(source)
        if output:
            outputs.check_results_path(output, source, overwrite=force)
        report = job.run(progress)
        if vrap_files:
            beside = output or outputs.default_results_path(source)
            for path in outputs.save_vrap_files(beside, report, overwrite=force):
                errors.print(f"Wrote {path}", markup=False, soft_wrap=True)
        if output:
            progress(f"Writing {output.name}", 0.99)
            outputs.save_results(output, report, source, overwrite=force)
    terminal.print_warnings(errors, report.warnings)
    if json:
        print(report.to_json(), flush=True)
    else:
        terminal.print_summary(_console(stderr=False), report.tables[0])
        print(f"Results: {output}", flush=True)
    if report.problems:
        raise InputError(report.problems)


@app.command("import")
def import_file(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="A .rav file or an A&P export.")],
    output: Output = None,
    force: Force = False,
) -> None:
    """Turn a .rav file or an A&P export into an xlpva workbook, FILE-xlpva.xlsx."""
    from xlpva.examples.workbooks import imported_workbook
    from xlpva.outputs import check_not_input, save_input
    from xlpva.report.terminal import print_warnings

    content, notes = imported_workbook(source)
    path = output or source.with_name(f"{source.stem}-xlpva.xlsx")
    check_not_input(path, source)
    save_input(path, content, overwrite=force)
    print_warnings(_console(stderr=True), [note for note in notes if note.warning])
    print(f"Wrote {path}")


@app.command()
def export(
    source: Input,
    model: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Such as ricker+marine; else the selected one."),
    ] = None,
    population: Populations = None,
    overrides: Overrides = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write in.")
    ] = Path(),
    force: Force = False,
) -> None:
    """Write fitted models as .rav files for VRAP: one for each population and lower threshold."""
    from xlpva.analyses.job import COMPILING
    from xlpva.analyses.rer.names import label_named
    from xlpva.outputs import save_rav_files
    from xlpva.report.progress import showing_progress
    from xlpva.tables.kinds import BadValueError

    try:
        label = label_named(model) if model else ""
    except BadValueError as error:
        raise refusal(error.what, error.cure) from error
    with showing_progress(_console(stderr=True), COMPILING) as progress:
        report = _prepare(source, None, population, overrides, label).run(progress)
    for path in save_rav_files(output, report, overwrite=force):
        print(f"Wrote {path}")
    print("A .rav file holds the thresholds, but not the risk levels or rules that judge them.")
    if report.problems:
        raise InputError(report.problems)


@app.command()
def install(to: AddinFolder = None) -> None:
    """Build the Excel add-in, and put it where Excel loads it."""
    from xlpva.addin import install as installing
    from xlpva.addin.doctor import path_fault
    from xlpva.addin.machine import Machine
    from xlpva.analyses.job import COMPILING
    from xlpva.report.progress import showing_progress

    machine = Machine.here()
    places = machine.places(to)
    if fault := path_fault(machine, machine.python):
        raise OutputError(fault)
    with showing_progress(_console(stderr=True), COMPILING) as progress:
        installing.install(machine, places, progress)
    print(f"Wrote {places.addin}")
    print("Open it in Excel." if to else "Start Excel, or restart it, and look for the xlpva tab.")


@app.command()
def uninstall(to: AddinFolder = None) -> None:
    """Remove the Excel add-in. Your workbooks are not touched."""
    from xlpva.addin import install as installing
    from xlpva.addin.machine import Machine

    removed = installing.uninstall(Machine.here().places(to))
    print("\n".join(f"Removed {path}" for path in removed) or "The add-in is not installed.")


@app.command()
def doctor(to: AddinFolder = None) -> None:
    """Check the Excel add-in, and name the cure for anything wrong."""
    from xlpva.addin.doctor import examine
    from xlpva.addin.machine import Machine

    machine, healthy = Machine.here(), True
    for finding in examine(machine, machine.places(to)):
        print(f"{'FAULT' if finding.fault else 'ok':6}{finding.topic}", flush=True)
        if finding.fault:
            print(f"      {finding.fault}")
            healthy = False
    if not healthy:
        raise typer.Exit(1)
    print("If Excel still does not answer, press Restart Python on the xlpva tab.")


def _prepare(
    source: Path,
    analysis: str | None,
    populations: list[str] | None,
    overrides: list[str] | None,
    focus: str | None = None,
) -> "Job":
    from xlpva.analyses.inputs import open_input
    from xlpva.analyses.job import prepare_job

    return prepare_job(
        open_input(source),
        analysis=analysis,
        populations=populations or (),
        overrides=_settings(overrides),
        focus=focus,
    )


def _settings(overrides: list[str] | None) -> dict[str, str]:
    pairs = [each.partition("=") for each in overrides or ()]
    cure = "Write it as KEY=VALUE, with no spaces, or in quotation marks."
    if unpaired := [name for name, equals, _ in pairs if not equals]:
        raise InputError(
            Problem(what=f"--set {quoted(name)} has no value.", cure=cure) for name in unpaired
        )
    return {name: value for name, _, value in pairs}


def _console(*, stderr: bool) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, highlight=False)


def main() -> None:
    # numba and SciPy load so many objects that sweeping them would take a fifth of the demo.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal's encoding lacks must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="xlpva")
    except InputError as error:
        from xlpva.report.terminal import print_problems

        print_problems(_console(stderr=True), error.problems)
        sys.exit(BAD_INPUT)
    except OutputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get("XLPVA_DEBUG"):
            raise
        sys.exit(
            f"xlpva stopped on a fault of its own ({type(error).__name__}: {error}). Your input is "
            "unchanged. Please report this; set XLPVA_DEBUG=1 to see where it happened."
        )
