"""The broods and covariates that a population's models are fitted to."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from xlpva.analyses.analysis import Findings
from xlpva.analyses.bayes.layout import SPAWNERS_RECRUITS
from xlpva.analyses.bayes.populations import Given
from xlpva.errors import InputError
from xlpva.models.arrays import Floats, Integers
from xlpva.models.posterior.plain_fit import fewest_broods
from xlpva.phrases import counted, listed, quoted, spans, suggestion
from xlpva.tables.grid import key

Names = tuple[str, ...]
NONE = "none"
_RESERVED = (NONE, "alpha", "beta", "b", "sigma")
_MOST_PAIRED, _MOST_ALONE, _MOST_IN_A_SET = 4, 20, 8


@dataclass(frozen=True, kw_only=True)
class Sample:
    given: Given
    years: Integers
    spawners: Floats
    recruits: Floats
    covariates: dict[str, Floats]
    """As fitted."""
    sets: list[Names]

    def matrix(self, names: Names) -> Floats:
        return np.reshape([self.covariates[name] for name in names], (-1, len(self.years))).T


def sample_of(given: Given, findings: Findings) -> Sample:
    """DIC compares only fits to the same broods, so one that a model lacks leaves them all."""
    rows, settings, name = given.broods, given.settings, given.name
    years, spawners, recruits = rows.years, rows.values("spawners"), rows.values("recruits")
    available = _covariates(given)
    sets = _sets(given, list(available), findings)
    covariates = {each: available[each] for names in sets for each in names}
    kept = (years >= (settings.first_brood or 0)) & (years <= (settings.last_brood or years[-1]))
    if kept.any() and (gaps := set(range(years[kept][0], years[kept][-1])) - set(years)):
        findings.note(name, f"Brood {spans(gaps)} has no row.")
    for lacking, topic, why in (
        (np.isnan(spawners + recruits), None, "spawners or recruits are blank"),
        (spawners == 0, "broods with no spawners", "no curve gives recruits from no spawners"),
        (
            recruits == 0,
            "failed broods left out",
            "a fit to logarithms cannot take 0 recruits. That overstates productivity, and "
            "understates risk; enter a small number to keep the brood",
        ),
        *(
            (np.isnan(values), "broods lack a covariate", f"{each} is blank")
            for each, values in covariates.items()
        ),
    ):
        if (lost := kept & lacking).any():
            text = f"Brood {spans(years[lost])} left out of every fit: {why}."
            findings.add(name, topic, text)
        kept &= ~lacking
    if kept.sum() < fewest_broods(0):
        what = f"{name} has {counted(kept.sum(), 'brood')} to fit, and needs {fewest_broods(0)}."
        sparse = max(covariates, key=lambda each: np.isnan(covariates[each]).sum(), default=None)
        cure = "Add broods, or widen First brood and Last brood."
        if sparse and np.isnan(covariates[sparse]).any():
            cure += f" Or leave out {sparse}, which some lack."
        raise InputError([rows.table.problem(rows.rows[-1], "brood_year", what, cure)])
    return Sample(
        given=given,
        years=years[kept],
        spawners=spawners[kept],
        recruits=recruits[kept],
        covariates={
            each: _as_fitted(given, each, values, findings)[kept]
            for each, values in covariates.items()
        },
        sets=sets,
    )


def _covariates(given: Given) -> dict[str, Floats]:
    table, ours = given.broods.table, {column.name for column in SPAWNERS_RECRUITS.columns}
    found: dict[str, Floats] = {}
    for column, heading in table.headings.found.items():
        if column not in ours and not np.isnan(values := given.broods.values(column)).all():
            if key(heading.text) in (*_RESERVED, *map(key, found)):
                what = f"The name {quoted(heading.text)} is taken."
                raise InputError([table.problem(None, column, what, "Rename this covariate.")])
            found[heading.text] = values
    return found


def covariate_named(given: Given, setting: str, name: str, names: list[str]) -> str:
    for each in names:
        if key(each) == key(name):
            return each
    what = f"{given.name} has no covariate called {quoted(name)}."
    raise given.problem(setting, what, suggestion(name.strip(), names or [NONE]))


def _sets(given: Given, names: list[str], findings: Findings) -> list[Names]:
    if given.settings.covariate_sets is None:
        if len(names) > _MOST_ALONE:
            what = f"{given.name} has {len(names)} covariates, too many to try each."
            raise given.problem("covariate_sets", what, "Name those to try in Covariate sets.")
        if names:
            findings.note(given.name, f"These were taken as covariates: {listed(names)}.")
        pairs = combinations(names, 2) if len(names) <= _MOST_PAIRED else ()
        return [(), *((name,) for name in names), *pairs]
    sets: dict[frozenset[str], Names] = {}
    for text in given.settings.covariate_sets:
        parts = [] if key(text) == NONE else [text] if text in names else text.split("+")
        found = dict.fromkeys(
            covariate_named(given, "covariate_sets", each, names) for each in parts
        )
        if len(found) > _MOST_IN_A_SET:
            what = f"A set has more than {_MOST_IN_A_SET} covariates."
            raise given.problem("covariate_sets", what, "Use fewer.")
        sets.setdefault(frozenset(found), tuple(found))
    return list(sets.values())


def _as_fitted(given: Given, name: str, values: Floats, findings: Findings) -> Floats:
    mean, deviation = np.nanmean(values), np.nanstd(values, ddof=1)
    if given.settings.standardise and deviation > 0:
        text = f"{name} was standardised by its mean, {mean:.4g}, and deviation, {deviation:.4g}."
        findings.note(given.name, text)
        return np.asarray((values - mean) / deviation)
    if abs(mean) > deviation > 0:
        text = (
            f"{name} was not standardised, and averages {mean:.4g}. Alpha and the reference points "
            "are for a value of 0."
        )
        findings.warn(given.name, "covariate far from 0", text)
    return values
