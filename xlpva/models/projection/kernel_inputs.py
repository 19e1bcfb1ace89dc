"""A scenario, restated in the fixed types that the compiled kernel takes."""

import numpy as np

from xlpva.models.arrays import Flags, Floats
from xlpva.models.cohort import aeq_factors
from xlpva.models.covariates import covariate_multiplier
from xlpva.models.curves import recruits
from xlpva.models.projection.fishing_scale import Pieces, tabulate_pieces
from xlpva.models.projection.kernel_types import MOST_TIERS, OLDEST_AGE, ByAge, Rates, Rules
from xlpva.models.projection.scenario import Recruitment, Scenario, Stock


def stock_inputs(stock: Stock, adults_only: bool) -> tuple[Rates, Pieces]:
    """Raises ValueError if the kernel has no room for so many ages."""
    ages = np.arange(1, len(stock.abundance) + 1)
    if not 2 <= len(ages) <= OLDEST_AGE:
        raise ValueError(f"The oldest age must be from 2 to {OLDEST_AGE}.")
    survival = 1 - stock.natural_mortality
    aeq = aeq_factors(stock.maturation, stock.natural_mortality)
    is_adult = ages >= stock.first_adult_age

    def from_age_two(values: Floats | Flags) -> ByAge:
        return tuple(values[1:].astype(float).tolist())

    rates = Rates(
        abundance=from_age_two(stock.abundance * survival),
        staying=from_age_two((1 - stock.maturation) * np.append(survival[1:], 0)),
        maturation=from_age_two(stock.maturation),
        aeq=from_age_two(aeq),
        preterminal=from_age_two(stock.preterminal),
        terminal=from_age_two(stock.terminal),
        prespawn_survival=from_age_two(1 - stock.prespawn_mortality),
        is_adult=from_age_two(is_adult),
        is_parent=from_age_two(is_adult | (not adults_only)),
        age_one=float(stock.abundance[0] * survival[0] * survival[1]),
        age_one_per_recruit=float(1 / aeq[1]),
    )
    pattern = stock.preterminal[1:], stock.terminal[1:]
    return rates, tabulate_pieces(stock.maturation[1:], aeq[1:], *pattern)


def rules_of(scenario: Scenario) -> Rules:
    """Raises ValueError if the kernel has no room for so many tiers."""
    recruitment, regime = scenario.recruitment, scenario.breakpoint
    depensation, rule, strays = recruitment.depensation, scenario.rule, scenario.strays
    if rule and len(rule.tiers) > MOST_TIERS:
        raise ValueError(f"A rule may have up to {MOST_TIERS} tiers.")
    return Rules(
        curve=int(recruitment.curve),
        a=float(recruitment.a),
        depensation_start=float(depensation.start if depensation else 0),
        depensation_qet=float(depensation.qet if depensation else 0),
        has_breakpoint=regime is not None,
        breakpoint=float(regime.adult_spawners if regime else 0),
        relative_rate=float(regime.relative_rate if regime else 1),
        base_is_above=bool(regime and regime.base_is_above),
        tiers=rule.terms if rule else np.empty((0, 4)),
        has_index=bool(rule and rule.index),
        stray_odds=float(strays.share / (1 - strays.share) if strays else 0),
        marked_ratio=float(strays.selective.marked_ratio if strays and strays.selective else 1),
    )


def share_at_qet(recruitment: Recruitment, b: float) -> float:
    """Depensation's share at the QET. VRAP reads a share of 1 as "just replace the QET"."""
    depensation = recruitment.depensation
    if depensation is None:
        return 1.0
    if depensation.share_at_qet != 1:
        return float(depensation.share_at_qet)
    expected = recruits(recruitment.curve, depensation.qet, recruitment.a, b)
    for effect in recruitment.effects:
        expected *= covariate_multiplier(
            effect.covariate, effect.variation.mean, effect.coefficient
        )
    return float(depensation.qet / expected)
