"""The broods and covariates that a population's models are fitted to."""

from dataclasses import dataclass
from itertools import combinations
from statistics import mode

import numpy as np

from xlpva.analyses.bayes.inputs.covariates import NONE as NONE
from xlpva.analyses.bayes.inputs.covariates import usable_covariates
from xlpva.analyses.bayes.inputs.populations import BroodRecord
from xlpva.analyses.bayes.layout import LEFT_OUT
from xlpva.analyses.common.analysis import Messages
from xlpva.cautions import Caution
from xlpva.errors import InputError
from xlpva.models.arrays import Flags, Floats, Integers
from xlpva.models.posterior.plain_fit import fewest_broods
from xlpva.models.posterior.timeline import Timeline
from xlpva.phrases import counted, listed, quoted, spans, suggestion
from xlpva.tables.grid import key

Names = tuple[str, ...]
_MOST_PAIRED, _MOST_ALONE, _MOST_IN_A_SET = 4, 20, 8


@dataclass(frozen=True, kw_only=True)
class Sample:
    population: BroodRecord
    years: Integers
    spawners: Floats
    recruits: Floats
    covariates: dict[str, Floats]
    """As fitted."""
    sets: list[Names]
    unselectable: Names
    """Covariates that are tried, but that nothing shows to be part of the environment."""
    reasons: list[str]
    """For each of the population's rows, why it was left out; or nothing."""

    @property
    def years_apart(self) -> int:
        """2 for one line of pinks: the other years have no broods, and no age shares deny it."""
        shares = self.population.settings.age_shares or (1.0,)
        return 2 if shares[0] == sum(shares) and len(set(self.years % 2)) == 1 else 1

    @property
    def timeline(self) -> Timeline:
        return Timeline(self.years, self.years_apart)

    def matrix(self, names: Names) -> Floats:
        return np.reshape([self.covariates[name] for name in names], (-1, len(self.years))).T


def sample_of(population: BroodRecord, messages: Messages) -> Sample:
    """DIC compares only fits to the same broods, so one that a model lacks leaves them all."""
    rows, settings, name = population.broods, population.settings, population.name
    years, spawners, recruits = rows.years, rows.values("spawners"), rows.values("recruits")
    kept = (years >= (settings.first_brood or 0)) & (years <= (settings.last_brood or years[-1]))
    reasons = np.where(kept, "", "it is outside First brood to Last brood").astype(object)
    step = 2 if len(set(years % 2)) == 1 else 1
    if kept.any() and (gaps := set(range(years[kept][0], years[kept][-1], step)) - set(years)):
        messages.note(name, f"Brood {spans(gaps)} has no row.")

    def leave_out(lacking: Flags, topic: str | None, why: str) -> None:
        if (lost := kept & lacking).any():
            messages.add(name, topic, f"Brood {spans(years[lost])} left out of every fit: {why}.")
            reasons[lost], kept[lost] = why, False

    stated = np.array([row.get(LEFT_OUT.name) or "" for row in rows.rows])
    for why in dict.fromkeys(filter(None, stated.tolist())):
        leave_out(stated == why, None, why)
    leave_out(np.isnan(spawners + recruits), None, "spawners or recruits are blank")
    leave_out(spawners == 0, "broods with no spawners", "no curve gives recruits from no spawners")
    leave_out(
        recruits == 0,
        "failed broods left out",
        "a fit to logarithms cannot take 0 recruits. That overstates productivity, and "
        "understates risk; enter a small number to keep the brood",
    )
    available, unselectable = usable_covariates(population, kept, messages)
    sets = _sets(population, list(available), messages)
    covariates = {each: available[each] for names in sets for each in names}
    for each, values in covariates.items():
        leave_out(np.isnan(values), "broods lack a covariate", f"{each} is blank")
    if kept.sum() < fewest_broods(0):
        what = f"{name} has {counted(kept.sum(), 'brood')} to fit, and needs {fewest_broods(0)}."
        sparse = max(covariates, key=lambda each: np.isnan(covariates[each]).sum(), default=None)
        cure = "Add broods, or widen First brood and Last brood."
        if any(stated) and not kept.all():
            what += f" The commonest reason for leaving one out was that {mode(reasons[~kept])}."
        if sparse and np.isnan(covariates[sparse]).any():
            cure += f" Or leave out {sparse}, which some lack."
        raise InputError([rows.table.problem(rows.rows[-1], "brood_year", what, cure)])
    return Sample(
        population=population,
        years=years[kept],
        spawners=spawners[kept],
        recruits=recruits[kept],
        covariates={
            each: _as_fitted(population, each, values, messages)[kept]
            for each, values in covariates.items()
        },
        sets=sets,
        unselectable=unselectable,
        reasons=reasons.tolist(),
    )


def covariate_named(population: BroodRecord, setting: str, name: str, names: list[str]) -> str:
    for each in names:
        if key(each) == key(name):
            return each
    what = f"{population.name} has no covariate called {quoted(name)}."
    raise population.problem(setting, what, suggestion(name.strip(), names or [NONE]))


def _sets(population: BroodRecord, names: list[str], messages: Messages) -> list[Names]:
    if population.settings.covariate_sets is None:
        if len(names) > _MOST_ALONE:
            what = f"{population.name} has {len(names)} covariates, too many to try each."
            raise population.problem("covariate_sets", what, "Name those to try in Covariate sets.")
        if names:
            messages.note(population.name, f"These were taken as covariates: {listed(names)}.")
        pairs = combinations(names, 2) if len(names) <= _MOST_PAIRED else ()
        return [(), *((name,) for name in names), *pairs]
    sets: dict[frozenset[str], Names] = {}
    for text in population.settings.covariate_sets:
        parts = [] if key(text) == NONE else [text] if text in names else text.split("+")
        found = dict.fromkeys(
            covariate_named(population, "covariate_sets", each, names) for each in parts
        )
        if len(found) > _MOST_IN_A_SET:
            what = f"A set has more than {_MOST_IN_A_SET} covariates."
            raise population.problem("covariate_sets", what, "Use fewer.")
        sets.setdefault(frozenset(found), tuple(found))
    return list(sets.values())


def _as_fitted(population: BroodRecord, name: str, values: Floats, messages: Messages) -> Floats:
    mean, spread = np.nanmean(values), np.nanstd(values, ddof=1)
    if population.settings.standardise and spread > 0:
        text = f"{name} was standardised by its mean, {mean:.4g}, and deviation, {spread:.4g}."
        messages.note(population.name, text)
        return np.asarray((values - mean) / spread)
    if abs(mean) > spread > 0:
        text = (
            f"{name} was not standardised, and averages {mean:.4g}. Alpha and the reference points "
            "are for a value of 0."
        )
        messages.warn(population.name, Caution("covariate far from 0", text))
    return values
