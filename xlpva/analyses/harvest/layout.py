"""The harvest workbook's tables."""

from dataclasses import replace

from xlpva.tables.definitions import Column, TableDefinition
from xlpva.tables.kinds import FISH, FRACTION, ListOf, Number, Text

ANY_YEAR = Number(1, 3000, "a year", whole=True)
_OCEAN, _RIVER, _PROBING = "Ocean fishery", "River fishery", "Probing (optional)"


def _share(name: str, heading: str, band: str, note: str) -> Column:
    return Column(name, heading, FRACTION, note, "0-1", band, required=True)


AGES = TableDefinition(
    sheet="Harvest model ages",
    description=(
        "One row for each age, from the age at which fish are recruited. Contact rates are shares "
        "of the rate on fully vulnerable fish."
    ),
    columns=(
        Column(
            "age", "Age", Number(1, 8, "an age", whole=True), "With none missing.", required=True
        ),
        _share("offshore_contact_rate", "Offshore contact rate", _OCEAN, "1 if fully vulnerable."),
        _share("fraction_legal", "Fraction legal", _OCEAN, "The share over the size limit."),
        _share("shaker_mortality", "Shaker mortality", _OCEAN, "Of the undersized fish released."),
        _share("maturity_rate", "Maturity rate", "", "After ocean fishing. 1 at the oldest age."),
        _share("terminal_contact_rate", "Terminal contact rate", _RIVER, "1 if fully vulnerable."),
        _share("dropoff_rate", "Dropoff rate", _RIVER, "The share of fish killed that is lost."),
        _share("natural_mortality", "Natural mortality", "", "From this age to the next."),
        Column("initial_abundance", "Initial abundance", FISH, "At sea in the first year.", "fish"),
    ),
)
POLICY_AGES = replace(
    AGES,
    sheet="Time series ages",
    description="Optional. Ages for the policies, if they differ from those for the grid.",
    required=False,
)

POLICIES = TableDefinition(
    sheet="Policies",
    description=(
        "Optional. Give each an escapement goal; or both rates, with or without a floor. Either "
        "kind may probe. Goals and floors are adult spawners."
    ),
    required=False,
    columns=(
        Column("policy", "Policy", Text(), "Any name.", required=True),
        Column("goal", "Escapement goal", FISH, "Take all the rest, at equal rates.", "fish"),
        Column("offshore_rate", "Offshore rate", FRACTION, "On fully vulnerable fish.", "0-1"),
        Column("terminal_rate", "Terminal rate", FRACTION, "On fully vulnerable fish.", "0-1"),
        Column("floor", "Escapement floor", FISH, "Cut both rates to leave this many.", "fish"),
        Column("probing_goal", "Probing goal", FISH, "A raised goal.", "fish", _PROBING),
        Column(
            "probing_run",
            "Probing run",
            FISH,
            "It applies if this many adults would return unfished.",
            "fish",
            _PROBING,
        ),
        Column("probing_years", "Probing years", ListOf(ANY_YEAR), "Blank for any.", band=_PROBING),
        Column(
            "closed_years", "Closed years", ListOf(ANY_YEAR), "Optional. With no fishing at all."
        ),
    ),
)

EARLY_YEARS = TableDefinition(
    sheet="Early years",
    description=(
        "Optional. The years before any policy starts, with none missing. Without them, the "
        "policies start in year 1. Parent spawners are those of that year's recruits."
    ),
    required=False,
    columns=(
        Column("year", "Year", ANY_YEAR, "The year of fishing.", required=True),
        _share("offshore_rate", "Offshore rate", "", "On fully vulnerable fish."),
        _share("terminal_rate", "Terminal rate", "", "On fully vulnerable fish."),
        Column(
            "parent_spawners",
            "Parent spawners",
            FISH,
            "Of this year's recruits. Blank for the model's own.",
            "fish",
        ),
        Column("survival_multiplier", "Survival multiplier", Number(0, 100), "Blank for random."),
    ),
)

TABLES = (AGES, POLICY_AGES, POLICIES, EARLY_YEARS)
