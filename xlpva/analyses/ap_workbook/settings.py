"""Settings for ages and cohort reconstruction. The defaults are those of Ford et al. (2007)."""

from collections.abc import Iterator
from typing import Any, get_args

from xlpva.analyses.ap_workbook.layout import AGES, QETS
from xlpva.analyses.common.age_shares import unless_age_shares
from xlpva.models.age_engine import Method
from xlpva.tables.kinds import FRACTION, RATE, Choice, ListOf, Number, YesOrNo, whole_number
from xlpva.tables.settings import Conflict, Settings, setting

COHORTS, _AGES = "Cohort reconstruction", "Ages in years with no sample"
_AGE = Number(AGES[0], AGES[-1], "an age", whole=True)


def natural_mortality(section: str) -> Any:
    note = "At each age from age 1, before that age's fishing. The last value continues."
    kind = ListOf(RATE, distinct=False)
    return setting((0.5, 0.4, 0.3, 0.2, 0.1), "Natural mortality", kind, note, section)


def qets(section: str) -> Any:
    note = (
        "Quasi-extinction threshold, in spawners. Blank to follow each population's size "
        "category. A list, such as 50, 150, compares them."
    )
    return setting(None, "QET", QETS, note, section)


class CohortSettings(Settings):
    natural_mortality: tuple[float, ...] = natural_mortality(COHORTS)
    prespawn_mortality: float = setting(
        0.0,
        "Prespawn mortality",
        RATE,
        "The share of the escapement that dies unspawned, where the Escapement sheet gives none.",
        COHORTS,
    )
    hatchery_effectiveness: float = setting(
        1.0,
        "Hatchery effectiveness",
        Number(0, 2),
        "What a hatchery-origin spawner is worth as a parent, if a natural-origin one is worth 1.",
        COHORTS,
    )
    adults_only: bool = setting(
        False,
        "Adults only",
        YesOrNo(),
        "Yes leaves jacks out of the parents and out of the spawners that are fitted.",
        COHORTS,
    )
    jacks_counted: bool = setting(
        True,
        "Jacks counted",
        YesOrNo(),
        "No if the spawners and any catch are adults alone, though the ages include jacks.",
        COHORTS,
    )
    first_adult_age: int = setting(
        3, "First adult age", _AGE, "Younger spawners are jacks.", COHORTS
    )
    oldest_age: int | None = setting(
        None,
        "Oldest age",
        _AGE,
        "Older spawners join this age. Blank for the oldest age with harvest rates.",
        COHORTS,
    )
    age_method: Method = setting(
        "mixed",
        "Age method",
        Choice(get_args(Method)),
        "What stays steady: a brood's ages, a calendar year's ages, or a mix of the two.",
        _AGES,
    )
    age_power: int = setting(
        2,
        "Age power",
        whole_number(1, 2),
        "2 minimises squared errors; 1 minimises absolute errors.",
        _AGES,
    )
    age_pull: float = setting(
        0.25,
        "Age pull",
        Number(0, 100),
        "A pull toward the starting ages, which steadies the estimates. 0 is the A&P workbook's.",
        _AGES,
    )
    age_adults_only: bool = setting(
        False,
        "Age adults only",
        YesOrNo(),
        "Yes estimates the adult ages, and leaves jacks at their starting share.",
        _AGES,
    )
    starting_ages: tuple[float, ...] | None = setting(
        None,
        "Starting ages",
        ListOf(FRACTION, distinct=False),
        "A brood's expected shares at each age from age 2. Blank for the sampled years' mean.",
        _AGES,
    )

    def conflicts(self) -> Iterator[Conflict]:
        yield from super().conflicts()
        yield from unless_age_shares("starting_ages", self.starting_ages)
