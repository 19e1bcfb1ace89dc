"""A population, in the form that the compiled simulator takes."""

from typing import NamedTuple

from xlpva.models.extinction.population import MOST_RULE_POINTS, OLDEST_AGE, Population


class Rules(NamedTuple):
    curve: int
    a: float
    b: float
    age_shares: tuple[float, ...]
    escaping: float
    trend: float
    first_spawners: float
    depensation_threshold: float
    failure_threshold: float
    most_fish: float
    hatchery_spawners: float
    rule_runs: tuple[float, ...]
    rule_rates: tuple[float, ...]
    has_rule: bool


def rules_of(population: Population) -> Rules:
    """A population, restated in the fixed types that the compiled code takes."""
    a, b = map(float, population.curve_parameters)
    shares = (*map(float, population.age_shares), *[0.0] * OLDEST_AGE)[:OLDEST_AGE]
    rule = [(float(run), float(rate)) for run, rate in population.harvest_rule or [(0, 0)]]
    runs, rates = zip(*(rule + rule[-1:] * MOST_RULE_POINTS)[:MOST_RULE_POINTS], strict=True)
    return Rules(
        curve=int(population.curve),
        a=a,
        b=b,
        age_shares=shares,
        escaping=1.0 - population.fishing_rate,
        trend=float(population.trend),
        first_spawners=float(population.first_spawners),
        depensation_threshold=float(population.depensation_threshold),
        failure_threshold=float(population.failure_threshold),
        most_fish=float(population.ceiling * population.equilibrium),
        hatchery_spawners=float(population.hatchery_spawners),
        rule_runs=runs,
        rule_rates=rates,
        has_rule=any(rates),
    )
