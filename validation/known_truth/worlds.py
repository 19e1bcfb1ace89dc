"""Salmon populations whose truth is known, and the imperfect records that biologists would keep.

Nothing here comes from xlpva. A world is run forward a year at a time, with fish at each age.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

YEARS, RUN_IN, LAST_YEAR = 33, 15, 2020
SURVIVAL = np.array([0.6, 0.7, 0.8, 0.9, 0.9, 0.9])
"""On reaching each age from 2."""
COUNT_CV, CATCH_CV, RATE_ERROR = 0.25, 0.15, 0.1
MATURATION_SPREAD = 0.3
# About those of the Columbia River tules' index: the standard deviation and lag-1 correlation of
# its log.
MARINE_SPREAD, MARINE_PERSISTENCE = 1.0, 0.5


@dataclass(frozen=True)
class World:
    curve: str = "beverton_holt"
    productivity: float = 5.0
    greatest_recruits: float = 3000.0
    error: float = 0.55
    autocorrelation: float = 0.0
    marine_effect: float = 0.0
    late_multiplier: float = 1.0
    """Of recruits in the last third of the record, and ever after."""
    maturation: tuple = (0.04, 0.25, 0.75, 1.0)
    at_sea: tuple = (0.15, 0.6, 1.0, 1.0)
    in_river: tuple = (0.3, 0.6, 0.6, 0.6)
    """How exposed each age is. With no fishing at sea, the record has catches and not rates."""
    effort: tuple = (0.4, 0.2)
    """At the start of the record, and at its end."""
    strays: float = 0.15
    fish_aged: int = 75
    years_between_samples: int = 1
    years_uncounted: int = 0
    must_regain_mean: bool = False
    """The upper threshold is then the record's mean spawners, if that is above S_MSY."""

    def expected_recruits(self, spawners):
        uncrowded = self.productivity * spawners
        if self.curve == "ricker":
            return uncrowded * np.exp(-uncrowded / (np.e * self.greatest_recruits))
        return uncrowded / (1 + uncrowded / self.greatest_recruits)

    @property
    def spawners_at_msy(self):
        spawners = np.arange(1.0, self.greatest_recruits)
        return spawners[np.argmax(self.expected_recruits(spawners) - spawners)]


_CHINOOK = World()
WORLDS = {
    "Beverton-Holt": _CHINOOK,
    "Ricker": replace(_CHINOOK, curve="ricker"),
    "Autocorrelated at 0.6": replace(_CHINOOK, autocorrelation=0.6),
    "Marine survival like the tules'": replace(_CHINOOK, marine_effect=0.6, error=0.4),
    "Productivity halves": replace(_CHINOOK, productivity=7, late_multiplier=0.5),
    "Five years not counted": replace(_CHINOOK, years_uncounted=5),
    "Weak productivity": replace(_CHINOOK, productivity=2.2, effort=(0.2, 0.1)),
    "Strong productivity": replace(_CHINOOK, productivity=12),
    "Coho": World(maturation=(0.08, 1), at_sea=(0, 0), in_river=(0.2, 1), effort=(0.55, 0.3)),
    "Steelhead": World(
        productivity=3.5,
        maturation=(0, 0.05, 0.35, 0.6, 0.7, 1),
        at_sea=(0,) * 6,
        in_river=(1,) * 6,
        effort=(0.4, 0.15),
    ),
    "Few age samples": replace(_CHINOOK, fish_aged=20, years_between_samples=3),
    "Upper threshold at mean spawners": replace(_CHINOOK, must_regain_mean=True),
}


@dataclass(frozen=True)
class Simulated:
    tables: dict
    """By file name: what the biologist has."""
    spawners: np.ndarray
    """The true ones of natural origin, by year."""
    next_fish: np.ndarray
    """In the next year, from age 1, as they will be after natural mortality at age 2 or later."""
    last_error: float
    last_marine: float


def young_per_recruit(maturation):
    """Fish at age 2, after natural mortality, for each that would mature with no fishing."""
    alive, maturing = 1.0, 0.0
    for age, share in enumerate(maturation):
        alive *= SURVIVAL[age] if age else 1
        maturing, alive = maturing + alive * share, alive * (1 - share)
    return 1 / maturing


def simulate_record(world, seed):
    random, ages = np.random.default_rng(seed), len(world.maturation)

    def noisy(value, cv):
        return value * random.lognormal(0, np.sqrt(np.log1p(cv**2)))

    def step(last, spread, persistence):
        return persistence * last + spread * np.sqrt(1 - persistence**2) * random.normal()

    # Each holds a row for every brood at sea, the youngest first.
    schedules = [np.array(world.maturation, float)] * (ages + 1)
    fish = world.greatest_recruits / 2 * np.cumprod(np.r_[1, SURVIVAL[:ages]])
    error = marine = 0.0
    years, rates, indices, truth = [], {}, {}, []
    for place in range(-RUN_IN, YEARS):
        year = LAST_YEAR - YEARS + 1 + place
        effort = np.interp(place, [0, YEARS], world.effort) * random.lognormal(0, 0.2)
        at_sea, in_river = (
            np.minimum(effort * np.array(each), 0.9) for each in (world.at_sea, world.in_river)
        )
        left = fish[1:] * (1 - at_sea)
        run = left * [schedules[1 + age][age] for age in range(ages)]
        natural = run * (1 - in_river)
        hatchery_fraction = min(world.strays * random.lognormal(0, 0.4), 0.8)
        spawners = natural.sum() / (1 - hatchery_fraction)

        error = step(error, world.error, world.autocorrelation)
        marine = step(marine, MARINE_SPREAD, MARINE_PERSISTENCE)
        recruits = world.expected_recruits(spawners) * np.exp(error + world.marine_effect * marine)
        recruits *= world.late_multiplier if place >= 2 * YEARS // 3 else 1
        schedules = [_brood_maturation(world, random), *schedules[:-1]]
        older = (left - run)[:-1] * SURVIVAL[1:ages]
        fish = np.r_[recruits * young_per_recruit(schedules[0]), fish[0], older]

        indices[year] = np.exp(marine)
        for age in range(ages):
            rates.setdefault(year - age - 2, {}).update(
                {
                    f"preterminal{age + 2}": min(noisy(at_sea[age], RATE_ERROR), 0.95),
                    f"terminal{age + 2}": min(noisy(in_river[age], RATE_ERROR), 0.95),
                }
            )
        if place >= 0:
            truth.append(natural.sum())
            catch = (run - natural).sum() / (1 - hatchery_fraction)
            row = {"year": year, "spawners": round(noisy(spawners, COUNT_CV))}
            row |= {"hatchery_fraction": random.binomial(100, hatchery_fraction) / 100}
            if place % world.years_between_samples == 0:
                aged = random.multinomial(world.fish_aged, natural / natural.sum())
                row |= {f"age{age + 2}": count for age, count in enumerate(aged)}
            years.append(
                row | ({} if any(world.at_sea) else {"catch": round(noisy(catch, CATCH_CV))})
            )
    tables = _tables(world, pd.DataFrame(years), rates, indices, random)
    return Simulated(tables, np.array(truth), fish, error, marine)


def _brood_maturation(world, random):
    usual = np.array(world.maturation, float)
    odds = usual[:-1] / (1 - usual[:-1]) * random.lognormal(0, MATURATION_SPREAD, len(usual) - 1)
    return np.r_[odds / (1 + odds), 1]


def _tables(world, escapement, rates, indices, random):
    uncounted = random.choice(np.arange(1, YEARS - 1), world.years_uncounted, replace=False)
    escapement.loc[uncounted, escapement.columns[1:]] = np.nan
    if not any(world.at_sea):
        return {"escapement": escapement}
    # Tags tell of a brood's survival at sea only once its three-year-olds are back.
    broods = range(escapement.year[0], LAST_YEAR - 2)
    stock = pd.DataFrame([{"brood_year": brood} | rates[brood] for brood in broods])
    if world.marine_effect:
        stock["marine_survival"] = [indices[brood] for brood in broods]
    return {"escapement": escapement, "indicator_stocks": stock}
