"""Where workbooks may be written. Nothing that could be somebody's work is replaced unasked."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

from xlpva.errors import OutputError
from xlpva.report.common_tables import AUDIT_SHEET, RECORD_SHEET
from xlpva.report.report import Report
from xlpva.saving import check_writable, save
from xlpva.tables.file_limits import SIGNATURES
from xlpva.tables.settings_sheet import SHEET as SETTINGS_SHEET
from xlpva.tables.sheet_names import listed_sheets
from xlpva.tables.sources import names_among


def path_beside(source: Path, kind: str) -> Path:
    named = source if source.name not in ("", "..") else source.resolve()
    return named.parent / f"{named.name if named.is_dir() else named.stem}-{kind}.xlsx"


def check_not_input(path: Path, source: Path) -> None:
    if path.exists() and source.exists() and path.samefile(source):
        raise OutputError(f"{path} is the input, which is never written. Choose another name.")


def check_output_path(path: Path, source: Path, holds_work: Callable[[Path], bool]) -> None:
    check_writable(path)
    check_not_input(path, source)
    if path.exists() and holds_work(path):
        raise _may_be_work(path)


def check_results_path(path: Path, source: Path, *, overwrite: bool) -> None:
    check_output_path(path, source, lambda old: not overwrite and _is_another_workbook(old))


def save_results(path: Path, report: Report, source: Path, *, overwrite: bool) -> None:
    # XlsxWriter is slow to import, and a run for JSON writes no workbook.
    from xlpva.report.results_workbook import results_workbook

    check_results_path(path, source, overwrite=overwrite)
    save(path, results_workbook(report, source.resolve().name))


def save_input(path: Path, content: bytes, *, overwrite: bool) -> None:
    if path.is_file() and not holds_other_content(path, content):
        return
    if path.is_file() and not overwrite:
        raise _may_be_work(path)
    save(path, content)


def save_vrap_files(results_path: Path, report: Report, *, overwrite: bool) -> list[Path]:
    """Named like the results, so that VRAP's own files beside the input are left alone."""
    if "vrap" not in report.files:
        raise OutputError("VRAP's files come from a .rav file. Write one with xlpva export.")
    texts = {results_path.with_suffix(end): text for end, text in report.files["vrap"]().items()}
    return _save_texts(texts, lambda old: overwrite or old.startswith(b"xlpva "))


def save_rav_files(folder: Path, report: Report, *, overwrite: bool) -> list[Path]:
    if "rav" not in report.files:
        raise OutputError("This analysis has no model that VRAP could run.")
    texts = {folder / name: text for name, text in report.files["rav"]().items()}
    return _save_texts(texts, lambda _: overwrite)


def _save_texts(texts: Mapping[Path, str], may_replace: Callable[[bytes], bool]) -> list[Path]:
    contents = {path: text.encode() for path, text in texts.items()}
    for path, content in contents.items():
        check_writable(path, is_workbook=False)
        if holds_other_content(path, content) and not may_replace(path.read_bytes()):
            raise _may_be_work(path)
    for path, content in contents.items():
        save(path, content, is_workbook=False)
    return list(contents)


def holds_other_content(path: Path, content: bytes) -> bool:
    try:
        return path.stat().st_size != len(content) or path.read_bytes() != content
    except OSError:
        return os.path.lexists(path)


def _is_another_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        if not file.read(4).startswith(SIGNATURES):
            return False
    names = listed_sheets(path) or []
    holds_inputs = names_among(names, SETTINGS_SHEET) or names_among(names, AUDIT_SHEET)
    return bool(holds_inputs) or not names_among(names, RECORD_SHEET)


def _may_be_work(path: Path) -> OutputError:
    return OutputError(
        f"{path} already exists, and may hold your work. Choose another name, or replace it with "
        "--force (in Python, overwrite=True)."
    )
