"""Peak counts by reach and year, and whether they can fill their own gaps."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import scipy

from xlpva.models.arrays import Flags, Floats, Integers


@dataclass(frozen=True, kw_only=True)
class Surveys:
    """A row for every reach in every year of its population, whether or not it was surveyed.

    Populations, years and reaches are numbered from 0. No two populations share a number.
    """

    population: Integers
    year: Integers
    reach: Integers
    counts: Floats
    """Fish. NaN where there was no survey."""
    lengths: Floats
    reach_covariates: Floats
    """(rows, covariates), each the same in all of a reach's rows."""
    flows: Floats
    """(rows, covariates) that differ by both reach and year."""

    @property
    def surveyed(self) -> Flags:
        return np.asarray(~np.isnan(self.counts))

    @property
    def never_surveyed(self) -> Flags:
        return ~np.isin(self.reach, self.reach[self.surveyed])

    @property
    def first_surveys(self) -> Integers:
        """One row for each reach that was ever surveyed."""
        rows = np.flatnonzero(self.surveyed)
        return rows[np.unique(self.reach[rows], return_index=True)[1]]


class Obstacle(Enum):
    YEAR_UNSURVEYED = auto()
    YEAR_WITHOUT_FISH = auto()
    REACH_UNSURVEYED = auto()
    REACH_WITHOUT_FISH = auto()
    REACH_UNLINKED = auto()
    FLOW_CONFOUNDED = auto()
    COVARIATE_CONFOUNDED = auto()
    TOO_FEW_SURVEYS = auto()
    TOO_FEW_REACHES = auto()
    NO_FINITE_FIT = auto()


class NotEstimableError(ValueError):
    """`row` is any row of the surveys that shows the obstacle, and `column` a covariate's."""

    def __init__(self, obstacle: Obstacle, row: int | None = None, column: int = 0) -> None:
        super().__init__(obstacle, row, column)
        self.obstacle, self.row, self.column = obstacle, row, column


def check_links(surveys: Surveys) -> None:
    """Surveys that found fish must join all of a population's years and surveyed reaches.

    A link through a count of 0 can send an effect to infinity, and the filled counts with it.
    """
    year, reach, never = surveys.year, surveys.reach, surveys.never_surveyed
    found = surveys.counts > 0
    for obstacle, rows in (
        (Obstacle.YEAR_UNSURVEYED, ~np.isin(year, year[surveys.surveyed])),
        (Obstacle.REACH_UNSURVEYED, never & (surveys.reach_covariates.size == 0)),
        (Obstacle.YEAR_WITHOUT_FISH, surveys.surveyed & ~np.isin(year, year[found])),
        (Obstacle.REACH_WITHOUT_FISH, surveys.surveyed & ~np.isin(reach, reach[found])),
    ):
        if rows.any():
            raise NotEstimableError(obstacle, int(rows.argmax()))
    node = reach + year.max() + 1
    links = scipy.sparse.coo_matrix(
        (np.ones(found.sum()), (year[found], node[found])), (node.max() + 1,) * 2
    )
    group = scipy.sparse.csgraph.connected_components(links, directed=False)[1][node]
    for population in np.unique(surveys.population):
        own = found & (surveys.population == population)
        if (apart := own & (group != np.bincount(group[own]).argmax())).any():
            raise NotEstimableError(Obstacle.REACH_UNLINKED, int(apart.argmax()))
