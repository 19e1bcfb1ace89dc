"""The harvest analysis, from checked tables to its report."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlpva.analyses.analysis import Analysis, Caution, Findings, Inputs, Progress, Step, Work
from xlpva.analyses.ap_workbook.populations import chosen_names
from xlpva.analyses.harvest import layout, policy_report
from xlpva.analyses.harvest.grid import OFFSHORE, TERMINAL, TOTALS, Grid, totals_of
from xlpva.analyses.harvest.inputs import Timeline, ages_in, policies_in, timeline_in
from xlpva.analyses.harvest.settings import HarvestSettings
from xlpva.analyses.harvest.trials import trials_of
from xlpva.errors import InputError
from xlpva.models.harvest.policy import Policy
from xlpva.models.harvest.stock import Stock
from xlpva.report.common_tables import POPULATION
from xlpva.report.report import FISH, Brief, Field, Report, ResultTable, records

TITLE = "Harvest policy"
HARVEST = Step(
    name="harvest",
    label="Harvest",
    tip="Map yield over ocean and river rates, and compare harvest policies.",
    icon="ConditionalFormattingColorScalesGallery",
    needs=layout.TABLES,
    shows=(
        *("summary", "yield_map", "ocean_share_map", "policies", "low_risk", "totals", "grid"),
        *("equilibrium", "policy_years", "early_years"),
    ),
)
_UNSETTLED = 0.02


@dataclass(frozen=True)
class _Checked:
    stock: Stock
    policy_stock: Stock
    policies: dict[str, Policy]
    timeline: Timeline


def prepare(inputs: Inputs, findings: Findings) -> Work:
    settings: HarvestSettings = inputs.settings.values
    chosen_names([settings.population], inputs.populations, findings)
    checked = None
    try:
        checked = _checked(inputs) if layout.AGES.sheet in inputs.tables else None
    except InputError as error:
        findings.problems += error.problems

    def work(_: Progress) -> Report:
        assert checked, "a job with problems is never run"
        return _report(checked, settings, findings)

    return work


def _checked(inputs: Inputs) -> _Checked:
    settings: HarvestSettings = inputs.settings.values
    own, policies, early = (inputs.tables.get(each.sheet) for each in layout.TABLES[1:])
    ages = ages_in(inputs.tables[layout.AGES.sheet], settings.first_adult_age, needs_abundance=True)
    stock = Stock(ages, settings.alpha or 1, settings.beta or 1)
    timeline = timeline_in(early, settings.policy_years)
    policy_stock = replace(stock, alpha=settings.policy_alpha or stock.alpha)
    if own and own.rows:
        lag = min(row.get("age") or 1 for row in own.rows)
        known = [row.get("parent_spawners") for row in timeline.early[:lag]]
        is_started = len(known) == lag and None not in known
        own_ages = ages_in(own, settings.first_adult_age, needs_abundance=not is_started)
        if own_ages.age[0] != ages.age[0] and not settings.policy_alpha:
            what = f"{own.sheet} starts at another age, which needs an alpha of its own."
            raise InputError(
                [inputs.settings.problem(["policy_alpha"], what, "Fill in Policy alpha.")]
            )
        policy_stock = replace(policy_stock, ages=own_ages)
    years = timeline.years
    for name, given, last in (
        ("poor_years", settings.poor_years or (), years[-1]),
        ("first_judged_year", [settings.first_judged_year or years[0]], years[-2]),
    ):
        if policies and policies.rows and not all(years[0] <= year <= last for year in given):
            what, cure = "A year is outside the policies' run.", f"Use {years[0]} to {last}."
            raise InputError([inputs.settings.problem([name], what, cure)])
    return _Checked(
        stock, policy_stock, policies_in(policies, timeline) if policies else {}, timeline
    )


def _report(checked: _Checked, settings: HarvestSettings, findings: Findings) -> Report:
    grid, timeline = Grid.of(checked.stock, settings), checked.timeline
    for topic, text in _cautions(grid):
        findings.warn(None, topic, text)
    trials = trials_of(checked.policy_stock, checked.policies, timeline, settings)
    charts, low_risk = [*grid.charts(), *policy_report.policy_charts(trials, timeline)], None
    if settings.two_ages and settings.policy_betas:
        low_risk = policy_report.low_risk_row(settings.two_ages, settings.policy_betas)
        charts.append(
            policy_report.low_risk_chart(settings.two_ages, settings.policy_betas, low_risk)
        )
    shares = totals_of(grid.stock, grid.last)["ocean_share"]
    return Report(
        title=TITLE,
        tables=[
            _summary(grid, low_risk),
            grid.map("yield_map", "Total landings", grid.last.landings, FISH),
            grid.map("ocean_share_map", "The ocean's share of landings", shares, "0%"),
            policy_report.policies_table(trials, settings),
            policy_report.low_risk_table(low_risk),
            grid.totals(),
            grid.by_age(grid.last, "grid", grid.when),
            grid.by_age(grid.settled, "equilibrium", "at equilibrium"),
            policy_report.years_table(trials, timeline),
            policy_report.early_table(trials, timeline, checked.policy_stock.ages.age),
        ],
        charts={settings.population: charts},
    )


def _summary(grid: Grid, low_risk: dict[str, float] | None) -> ResultTable:
    goal = replace(policy_report.LOW_RISK_FIELDS[0], on_sheet=bool(low_risk))
    shown = [Field("when", "When"), OFFSHORE, TERMINAL, *TOTALS]
    fields = [POPULATION, *(replace(each, brief=Brief.ALWAYS) for each in shown), goal]
    rows = (
        max(grid.rows(fates), key=lambda row: row["total_landings"])
        | {"population": grid.settings.population, "when": when}
        | (low_risk or {})
        for when, fates in ((grid.when, grid.last), ("at equilibrium", grid.settled))
    )
    return ResultTable(
        name="summary",
        sheet="Summary",
        title="The rates that land the most fish",
        description=(
            "Of those on the grid, with steady recruitment. Many pairs land nearly as many and "
            "share them quite differently: see the two maps."
        ),
        fields=fields,
        records=records(fields, rows),
    )


def _cautions(grid: Grid) -> Iterator[Caution]:
    last, settled = grid.last.landings, grid.settled.landings
    if not settled.any():
        yield "no sustained yield", "No pair of rates gives any yield at equilibrium."
        return
    best = np.unravel_index(last.argmax(), last.shape)
    if abs(last[best] - settled[best]) > _UNSETTLED * last[best]:
        yield (
            "not at equilibrium",
            f"The best pair lands {last[best]:,.0f} {grid.when}, and {settled[best]:,.0f} at "
            "equilibrium. The stock is still changing, or cycles.",
        )
    rates = (grid.offshore[best], grid.terminal[best])
    ends = ((each.min(), each.max()) for each in (grid.offshore, grid.terminal))
    if any(
        0 < rate < 1 and rate in pair and pair[0] < pair[1]
        for rate, pair in zip(rates, ends, strict=True)
    ):
        yield (
            "best on the grid's edge",
            "The best pair is on the grid's edge, so one beyond may land more.",
        )


ANALYSIS = Analysis(
    name="harvest",
    title=TITLE,
    instructions=(
        "Map yield over ocean and river harvest rates, and compare policies. Fill in Alpha, Beta "
        "and the Harvest model ages sheet; the others are optional. Then press Harvest, or use "
        "xlpva run."
    ),
    settings=HarvestSettings,
    tables=layout.TABLES,
    steps=(HARVEST,),
    prepare=prepare,
)
