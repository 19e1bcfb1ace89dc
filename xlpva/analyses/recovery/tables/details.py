"""The tables behind the risks: the sweep, the trajectories and what was simulated."""

import numpy as np

from xlpva.analyses.common.model_names import CURVE_LABELS
from xlpva.analyses.recovery.results.assessment import Assessment
from xlpva.analyses.recovery.settings import SWEEPABLE
from xlpva.analyses.recovery.tables.roster import WHO, Columns, Roster
from xlpva.report.plotting import PERCENTILES
from xlpva.report.report import FISH, PERCENT, Field, ResultTable, labelled, records, rows_of
from xlpva.sheets.style import decimal_places


def sweep_table(roster: Roster) -> ResultTable:
    first, second = roster.settings.sweep, roster.settings.second_sweep
    fields = [*WHO[:4]]
    for prefix, name, values in (
        ("", first, roster.settings.sweep_values),
        ("second_", second, roster.settings.second_sweep_values),
    ):
        heading = SWEEPABLE[name].heading if name else f"{prefix}value"
        digits = f"#,##{0:.{decimal_places(values or (), otherwise=8)}f}"
        fields += [
            Field(f"{prefix}input", f"{prefix}input", on_sheet=False),
            Field(f"{prefix}value", heading, digits, on_sheet=bool(name)),
        ]
    fields += [Field("qet_risk", "QET risk", PERCENT), Field("crt_risk", "CRT risk", PERCENT)]
    rows = (
        roster.who(label)
        | {"input": first, "value": changes[str(first)], "qet_risk": qet, "crt_risk": crt}
        | {"second_input": second, "second_value": changes.get(str(second))}
        for label, each in roster.assessments.items()
        for changes, (qet, crt) in each.sweep
    )
    return ResultTable(
        name="sweep",
        sheet="Sweep",
        title="Sensitivity of risk",
        description="All else is as given, with listing-era fishing and the same random years.",
        fields=fields,
        records=records(fields, rows),
    )


def trajectories_table(roster: Roster) -> ResultTable:
    band = "Spawners, by percentile of runs"
    fields = [
        *WHO[:2],
        Field("fishing_rate", "Fishing rate", "0.00"),
        Field("year", "Year", "0"),
        *(Field(f"p{each}", f"{each}th", FISH, band) for each in PERCENTILES),
    ]
    years = np.unique([1, *range(5, roster.settings.years, 5), roster.settings.years])
    rows = (
        row
        for label, each in roster.assessments.items()
        for outlook in each.outlooks
        for row in rows_of(
            **roster.who(label),
            fishing_rate=outlook.fishing_rate,
            year=years,
            **{
                f"p{percentile}": values[years - 1]
                for percentile, values in zip(PERCENTILES, outlook.percentiles, strict=True)
            },
        )
    )
    return ResultTable(
        name="trajectories",
        sheet="Trajectories",
        title="Spawners through the years",
        description="Every fifth year of the fan charts, with no improvement.",
        fields=fields,
        records=records(fields, rows),
    )


def parameters_table(roster: Roster) -> ResultTable:
    fields = [
        *WHO[:-1],
        Field("status", "Status"),
        labelled("curve", "Curve", CURVE_LABELS),
        Field("equilibrium", "Neq", FISH),
        Field("productivity", "Productivity", "0.00"),
        Field("variance", "Variance", "0.00"),
        Field("autocorrelation", "Autocorrelation", "0.00"),
        Field("generation_years", "Generation years", "0"),
        Field("trend", "Trend", PERCENT),
        Field("crt", "CRT", FISH, "Spawners"),
        Field("depensation_threshold", "Depensation threshold", FISH, "Spawners"),
        Field("failure_threshold", "Failure threshold", FISH, "Spawners"),
        Field("first_spawners", "Starting spawners", FISH, "Spawners"),
        Field("hatchery_spawners", "Effective hatchery spawners", FISH, "Spawners"),
    ]

    def columns(each: Assessment) -> Columns:
        population = each.case.population()
        given = {name: each.case.inputs[name] for name in ("curve", "crt")}
        return vars(population) | given | {"first_spawners": population.first_spawners}

    return ResultTable(
        name="parameters",
        sheet="Parameters",
        title="What each simulation was given",
        description=(
            "With listing-era fishing, and every default filled in. Neq is the equilibrium "
            "abundance, in fish; productivity is in recruits per spawner; and CRT is the critical "
            "risk threshold."
        ),
        fields=fields,
        records=records(fields, roster.each(fields, columns)),
    )
