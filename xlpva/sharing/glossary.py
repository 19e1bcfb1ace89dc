"""The terms of a shared workbook, in plain words."""

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from xlpva.report.report import PROSE, Field, ResultTable, records

SHEET = "Glossary"
_FIELDS = [Field("term", "Term", key_result=True), Field("meaning", "Meaning", PROSE)]


def glossary_table(tables: Iterable[ResultTable], other_words: Iterable[str]) -> ResultTable:
    """Only the terms that these use."""
    text = " ".join([*other_words, *(words for table in tables for words in _wording(table))])
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        used = [
            row
            for row in csv.DictReader(file)
            if re.search(rf"\b(?:{row['used_as']})", text, re.IGNORECASE)
        ]
    return ResultTable(
        name="glossary",
        sheet=SHEET,
        title="Glossary",
        description="The terms in this workbook.",
        fields=_FIELDS,
        records=records(_FIELDS, sorted(used, key=lambda row: row["term"].casefold())),
    )


def _wording(table: ResultTable) -> Iterator[str]:
    yield from (table.title, table.description)
    for field in table.sheet_fields:
        yield from (field.heading, field.band)
    if table.name == "record":
        yield from (str(table.fields[0].shown(record)) for record in table.records)
