"""The state-space model in the fixed types that compiled code takes.

In each layout what is given comes first, and then what is worked out at each position. A name that
starts with `to_` is the log density's slope to something. A `place` is one in the position.
"""

from typing import NamedTuple

from xlpva.models.sampling.layouts import Records, layout

PRODUCTIVITY, GREATEST_RECRUITS, ERROR, AUTOCORRELATION, DRIFT, EFFECTS = range(6)
"""The first unknowns. The covariates' effects start at the last of these."""

PARAMETER = layout("low high value")
"""The first four have limits. The others are normal about 0, and `high` is their prior's spread."""
CURVE = layout("is_allowed log_likelihood weight to_error to_autocorrelation to_drift")
AGE = layout("survival is_surveyed is_parent", "maturation_place")
"""Survival is from the age before. An age at which all or none mature has a place of 0."""
CELL = layout(
    "preterminal_odds terminal_odds prespawn_survival aged rough_maturation information "
    "maturation shrinkage score unfished_share abundance at_sea in_river spawners to_log_spawners "
    "to_maturation",
    "fishing_error",
)
"""By brood and age. The rough log odds of maturing, and their information, only aid sampling."""
YEAR = layout(
    "log_count count_precision log_catch catch_precision hatchery_odds "
    "odds all_ages natural natural_parents parents to_log_parents",
    "catch_error hatchery_error",
)
"""What was not observed has a precision of 0. The catch is over its odds before their error."""
ODDS_ERROR = layout("precision value multiplier slope")
"""The last stands for no error."""
COVARIATE = layout("value autocorrelation", "place")
"""By covariate and year, standardised. A value that is known has a place of 0."""
SHAPE = layout("elasticity")
"""By curve and year: the slope of the curve's shortfall to log parents."""


class Constants(NamedTuple):
    hatchery_effectiveness: float
    log_mean_recruits: float
    recruits_place: int
    errors_place: int


class Model(NamedTuple):
    constants: Constants
    parameters: Records
    curves: Records
    ages: Records
    cells: Records
    years: Records
    errors: Records
    covariates: Records
    shapes: Records
    series: Records
    factors: Records
