"""Every population asked for, so that each has a row whether or not it was simulated."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xlpva.analyses.recovery.results.assessment import Assessment
from xlpva.analyses.recovery.results.improvements import TARGETS
from xlpva.analyses.recovery.settings import RecoverySettings
from xlpva.report.report import Field, Prominence, blank_row
from xlpva.tables.table import Row

Columns = dict[str, Any]

WHO = [
    Field("label", "Population", prominence=Prominence.ALWAYS),
    Field("population_id", "Population ID", on_sheet=False),
    Field("species", "Species", on_sheet=False),
    Field("population", "Name", on_sheet=False),
    Field("status", "Status", on_sheet=False),
]
NOT_DETERMINED = {
    f"{fishing}increment_{name}_qualifier": "na" for name in TARGETS for fishing in ("", "current_")
}


@dataclass(frozen=True)
class Roster:
    rows: Mapping[str, Row]
    """By label."""
    assessments: Mapping[str, Assessment]
    """By label."""
    stopped: Collection[str]
    settings: RecoverySettings

    def who(self, label: str) -> Columns:
        row = self.rows[label]
        unsimulated = "not analysed" if label in self.stopped else "no parameters"
        names = {
            each: row.get(each) for each in ("population_id", "species", "population", "stratum")
        }
        status = "simulated" if label in self.assessments else unsimulated
        return names | {"label": label, "status": status}

    def each(
        self, fields: Sequence[Field], columns: Callable[[Assessment], Columns | None]
    ) -> Iterator[Columns]:
        """`columns` gives None for a population that this table has nothing to say of."""
        for label in self.rows:
            own = columns(self.assessments[label]) if label in self.assessments else None
            if own is None:
                yield blank_row(fields) | NOT_DETERMINED | self.who(label)
            else:
                yield NOT_DETERMINED | self.who(label) | own
