"""Formulas for the RER with uncertainty, for the model behind it, and for harvest rules."""

from xlpva.analyses.rer.analysis import STATES
from xlpva_udfs.formulas.analysis_formulas import HELP, run_step
from xlpva_udfs.formulas.block import Block
from xlpva_udfs.formulas.catalogue import formula
from xlpva_udfs.formulas.fixed_tables import spill
from xlpva_udfs.formulas.number_blocks import Rows


@formula(**HELP)
def rer_uncertainty(
    escapement: Block,
    harvest: Block | None = None,
    forecast_ratios: Block | None = None,
    settings: Block | None = None,
    populations: Block | None = None,
    seed: Block | None = None,
) -> Rows:
    """The RER with uncertainty, its 80% interval, and the chance that a proposed rate meets both
    criteria. It takes a second or two."""
    tables = (escapement, harvest, forecast_ratios, settings, populations)
    return spill(run_step("uncertainty", *tables, seed), "uncertainty", escapement)


@formula(**HELP)
def true_spawners(
    escapement: Block,
    harvest: Block | None = None,
    settings: Block | None = None,
    populations: Block | None = None,
    seed: Block | None = None,
) -> Rows:
    """Each year's natural-origin spawners, allowing for error and gaps, with 80% intervals."""
    return _states("true_spawners", escapement, harvest, settings, populations, seed)


@formula(**HELP)
def true_recruits(
    escapement: Block,
    harvest: Block | None = None,
    settings: Block | None = None,
    populations: Block | None = None,
    seed: Block | None = None,
) -> Rows:
    """Each brood's recruits, allowing for error and gaps, with 80% intervals."""
    return _states("true_recruits", escapement, harvest, settings, populations, seed)


@formula(**HELP)
def productivity(
    escapement: Block,
    harvest: Block | None = None,
    settings: Block | None = None,
    populations: Block | None = None,
    seed: Block | None = None,
) -> Rows:
    """Productivity through time, in recruits per spawner, with 80% intervals."""
    return _states("productivity", escapement, harvest, settings, populations, seed)


@formula(rules="The Harvest rules table with its headings: rule, from abundance and rate.", **HELP)
def rule_risks(
    rules: Block,
    escapement: Block,
    harvest: Block | None = None,
    forecast_ratios: Block | None = None,
    settings: Block | None = None,
    populations: Block | None = None,
    seed: Block | None = None,
) -> Rows:
    """Each harvest rule's risks and catch, and the fixed rate that has the same risk."""
    tables = (escapement, harvest, forecast_ratios, settings, populations)
    return spill(run_step("rules", *tables, seed, rules=rules), "rule_risks", escapement)


def _states(name: str, escapement: Block, harvest: Block | None, *others: Block | None) -> Rows:
    settings, populations, seed = others
    report = run_step("fit", escapement, harvest, None, settings, populations, seed, STATES)
    return spill(report, name, escapement)
