"""Formulas for Bayesian fits to a brood table."""

from functools import lru_cache

from xlpva.analyses.bayes import layout
from xlpva.report.report import Report
from xlpva_udfs.formulas.analysis_formulas import HELP
from xlpva_udfs.formulas.block import Block
from xlpva_udfs.formulas.catalogue import formula
from xlpva_udfs.formulas.fixed_tables import spill
from xlpva_udfs.formulas.number_blocks import Rows
from xlpva_udfs.formulas.range_input import run_on

_HELP = {
    "broods": "Your brood table with its headings: year, spawners, recruits and any covariates.",
    "settings": 'Labels and values in two columns, or text such as "curves=ricker; '
    'covariate_sets=none, flow".',
    "populations": "The Bayesian workbook's Populations table, for settings of a population's own.",
    "seed": HELP["seed"],
}


@formula(**_HELP)
def dic(
    broods: Block,
    settings: Block | None = None,
    populations: Block | None = None,
    seed: Block | None = None,
) -> Rows:
    """Bayesian spawner-recruit models, compared by the deviance information criterion."""
    return spill(_fitted(broods, settings, populations, seed), "dic", None)


@formula(**_HELP)
def posterior(
    broods: Block,
    settings: Block | None = None,
    populations: Block | None = None,
    seed: Block | None = None,
) -> Rows:
    """The best Bayesian model's parameters: posterior means and shortest 95% intervals."""
    report = _fitted(broods, settings, populations, seed)
    return spill(report, "parameters", None, lambda record: record["selected"])


@formula(**_HELP)
def reference_points(
    broods: Block,
    settings: Block | None = None,
    populations: Block | None = None,
    seed: Block | None = None,
) -> Rows:
    """Each Bayesian model's spawners at maximum sustained yield, and conservation threshold."""
    return spill(_fitted(broods, settings, populations, seed), "reference_points", None)


@lru_cache(4)
def _fitted(
    broods: Block, settings: Block | None, populations: Block | None, seed: Block | None
) -> Report:
    tables = {layout.SPAWNERS_RECRUITS.sheet: broods, layout.POPULATIONS.sheet: populations}
    return run_on(tables, settings, seed=seed, analysis="bayes", focus="fits")
