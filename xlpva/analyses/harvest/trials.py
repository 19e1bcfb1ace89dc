"""Every policy through the same random years, under each capacity."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from xlpva.analyses.harvest.inputs import Timeline
from xlpva.analyses.harvest.settings import HarvestSettings
from xlpva.analyses.harvest.study import Study
from xlpva.models.arrays import Floats
from xlpva.models.harvest.fishing_year import Fates, fish, parents_of
from xlpva.models.harvest.stock import project
from xlpva.models.parallel import each_in_parallel

RECOVERY_YEARS = 10


@dataclass(frozen=True, kw_only=True)
class Trial:
    policy: str
    beta: float
    is_poor: bool
    figures: dict[str, float]
    landings: Floats
    escapement: Floats
    """These two are each year's mean."""
    early: list[Fates]
    """Means, in the early years."""


def trials_of(
    study: Study, settings: HarvestSettings, progress: Callable[[float], None]
) -> list[Trial]:
    stock, policies, timeline = study.policy_stock, study.policies, study.timeline
    years, generator = np.array(timeline.years), np.random.default_rng(settings.seed)
    usual = np.maximum(
        generator.normal(1, settings.multiplier_deviation, (len(years), settings.runs)), 0
    )
    for year, row in enumerate(timeline.early):
        usual[year] = row.values.get("survival_multiplier", usual[year])
    cut = np.where(np.isin(years, settings.poor_years or ()), settings.poor_multiplier, 1)
    multipliers = {False: usual} | ({True: usual * cut[:, None]} if settings.poor_years else {})

    def trial(case: tuple[bool, float, str]) -> Trial:
        is_poor, beta, name = case
        policy, (closed, probed) = policies[name], np.zeros((2, len(years)))

        def rates(year: int, abundance: Floats) -> tuple[ArrayLike, ArrayLike]:
            if year < len(timeline.early):
                row = timeline.early[year]
                offshore, terminal = row.get("offshore_rate"), row.get("terminal_rate")
            else:
                offshore, terminal = policy.rates(stock.ages, years[year], abundance)
                if policy.probing_goal:
                    unfished = parents_of(stock.ages, fish(stock.ages, abundance, 0, 0))
                    probed[year] = policy.probes(years[year], unfished).mean()
            closed[year] = np.mean(offshore + terminal == 0)
            return offshore, terminal

        parents = [row.get("parent_spawners") for row in timeline.early]
        landings, escapement = np.empty((2, *usual.shape))
        early = []
        for year, fates in enumerate(
            project(replace(stock, beta=beta), rates, multipliers[is_poor], parents)
        ):
            landings[year], escapement[year] = fates.landings, parents_of(stock.ages, fates)
            if year < len(timeline.early):
                early.append(
                    Fates(**{each: values.mean(axis=0) for each, values in vars(fates).items()})
                )
        return Trial(
            policy=name,
            beta=beta,
            is_poor=is_poor,
            figures=_figures(landings, escapement, closed, probed, timeline, settings),
            landings=landings.mean(axis=1),
            escapement=escapement.mean(axis=1),
            early=early,
        )

    cases = list(product(multipliers, settings.policy_betas or [stock.beta], policies))
    return each_in_parallel(trial, cases, settings.threads, progress)


def _figures(
    landings: Floats,
    escapement: Floats,
    closed: Floats,
    probed: Floats,
    timeline: Timeline,
    settings: HarvestSettings,
) -> dict[str, float]:
    years = np.array(timeline.years)
    judged = years >= (settings.first_judged_year or 0)
    since = years - min(settings.poor_years or [np.inf])
    after = (since >= 1) & (since <= RECOVERY_YEARS)
    figures = {"closed_years": closed[judged].sum(), "probed_years": probed[judged].sum()}
    for name, values in (("yield", landings), ("escapement", escapement)):
        figures[f"{name}_mean"] = values[judged].mean()
        figures[f"{name}_sd"] = values[judged].std(axis=0, ddof=1).mean()
        figures[f"{name}_after"] = values[after].mean() if after.any() else np.nan
    # The early years are the same under every policy, and would hide their differences.
    own = judged & (years >= years[len(timeline.early)])
    return figures | {"lowest_escapement": escapement[own].min(axis=0).mean()}
