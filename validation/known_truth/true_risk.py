"""The risks that a simulated population truly runs, from where its record ends.

Nothing here comes from xlpva. Each year's fishing is found by bisection.
"""

from functools import cache

import numba
import numpy as np

from validation.known_truth.worlds import (
    MARINE_PERSISTENCE,
    MARINE_SPREAD,
    SURVIVAL,
    young_per_recruit,
)

RUNS, YEARS, YEARS_AVERAGED = 2000, 25, 5
MOST_YEARS_BELOW, FEWEST_RUNS_ABOVE = 0.05, 0.8
MANAGEMENT_GAMMA = (9.137, 0.104)
"""The shape and scale of realised over target rates (Ford et al. 2007)."""


class TrueRisk:
    def __init__(self, world, simulated, lower, upper, seed):
        random = np.random.default_rng(seed)

        def continued(last, spread, persistence):
            series = spread * np.sqrt(1 - persistence**2) * random.normal(size=(YEARS, RUNS))
            for year in range(YEARS):
                series[year] += persistence * (series[year - 1] if year else last)
            return series

        errors = continued(simulated.last_error, world.error, world.autocorrelation)
        marine = continued(simulated.last_marine, MARINE_SPREAD, MARINE_PERSISTENCE)
        luck = world.late_multiplier * np.exp(errors + world.marine_effect * marine)
        misses = random.gamma(*MANAGEMENT_GAMMA, (YEARS, RUNS))
        by_age = np.array([world.maturation, world.at_sea, world.in_river], float)
        curve = world.curve == "ricker", float(world.productivity), world.greatest_recruits
        young = luck * young_per_recruit(world.maturation)

        @cache
        def at(rate):
            """The share of years below the lower threshold, and of runs ending above the upper."""
            rates = np.minimum(rate * misses, 0.99)
            spawners = _project(simulated.next_fish, by_age, curve, young, rates)
            ends = np.exp(np.log(np.maximum(spawners[-YEARS_AVERAGED:], 1)).mean(axis=0))
            return (spawners < lower).mean(), (ends > upper).mean()

        self.at = at

    def passes(self, rate):
        below, above = self.at(round(rate, 2))
        return below <= MOST_YEARS_BELOW and above >= FEWEST_RUNS_ABOVE

    def rer(self):
        """The highest rate that passes, from 0 to 0.8 in steps of 0.02; or 0."""
        coarse = next((tenths for tenths in range(8, 0, -1) if self.passes(tenths / 10)), 0)
        finer = [round(coarse / 10 + step / 50, 2) for step in range(4, 0, -1) if coarse < 8]
        return next((rate for rate in finer if self.passes(rate)), coarse / 10)


@numba.njit(cache=True)
def _project(start, by_age, curve, young, rates):
    maturation, at_sea, in_river = by_age[0], by_age[1], by_age[2]
    (is_ricker, productivity, greatest), ages = curve, len(maturation)
    equivalents = np.ones(ages)
    for age in range(ages - 2, -1, -1):
        later = SURVIVAL[age + 1] * equivalents[age + 1]
        equivalents[age] = maturation[age] + (1 - maturation[age]) * later
    spawners = np.empty(rates.shape)
    for run in range(rates.shape[1]):
        fish = start.copy()
        for year in range(rates.shape[0]):
            low, high = 0.0, 4.0
            for _ in range(12):
                effort, killed, escaped = (low + high) / 2, 0.0, 0.0
                for age in range(ages):
                    caught = fish[age + 1] * min(effort * at_sea[age], 1)
                    mature = (fish[age + 1] - caught) * maturation[age]
                    taken = mature * min(effort * in_river[age], 1)
                    killed += caught * equivalents[age] + taken
                    escaped += mature - taken
                if killed > rates[year, run] * (killed + escaped):
                    high = effort
                else:
                    low = effort
            for age in range(ages - 1, 0, -1):
                left = fish[age] * (1 - min(effort * at_sea[age - 1], 1))
                fish[age + 1] = left * (1 - maturation[age - 1]) * SURVIVAL[age]
            crowding = productivity * escaped / greatest
            kept = np.exp(-crowding / np.e) if is_ricker else 1 / (1 + crowding)
            fish[1], fish[0] = fish[0], productivity * escaped * kept * young[year, run]
            spawners[year, run] = escaped
    return spawners
