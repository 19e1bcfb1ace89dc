"""The A&P age engine (Ford et al. 2007, Appendix B): ages for years with no sample.

Each brood has an unknown total and an expected spread over ages. The totals are chosen to
match both the unsampled years' spawners and what the sampled years show of each brood.
"""

from typing import Literal

import numpy as np
import scipy

from xlpva.models.arrays import Flags, Floats

Method = Literal["mixed", "constant_by_brood", "constant_by_calendar_year"]

# Where many solutions fit equally well, this much pull picks the one nearest the starting ages.
_TIE_BREAK = 1e-5
# Below this condition number, any two least-squares solvers agree to about ten digits.
_WELL_CONDITIONED = 1e3


def fill_ages(
    spawners: Floats,
    shares: Floats,
    *,
    method: Method,
    power: int,
    pull: float,
    starting_shares: Floats | None = None,
    fitted_ages: Flags | None = None,
) -> Floats:
    """Age shares for every year, with the unsampled ones estimated: (years, ages).

    `shares` is (years, ages), both consecutive, and a row of NaN is an unsampled year. `spawners`
    is (years,), in natural-origin fish. `pull` weighs each brood's distance from the total that the
    starting ages imply. Ages outside `fitted_ages` keep their starting share. Raises
    ArithmeticError if the solver fails.
    """
    unsampled = np.isnan(shares.sum(axis=1))
    if not unsampled.any():
        return shares
    start = shares[~unsampled].mean(axis=0) if starting_shares is None else starting_shares
    start = start / start.sum()
    filled = np.where(unsampled[:, None], start, shares)
    ages = np.ones(len(start), bool) if fitted_ages is None else fitted_ages
    fish = (filled * spawners[:, None])[:, ages]
    # A year with no fish needs no sample.
    unknown = unsampled & (fish.sum(axis=1) > 0)
    if unknown.any():
        predicted = _predict_fish(fish, unknown, start[ages], method, power, pull)
        solved = _rescaled(predicted[unknown], start[ages])
        filled[np.ix_(unknown, ages)] = solved * start[ages].sum()
    return filled


def _predict_fish(
    fish: Floats, unknown: Flags, start: Floats, method: Method, power: int, pull: float
) -> Floats:
    years, ages = fish.shape
    fish = fish / fish.sum(axis=1).mean()
    yearly = fish.sum(axis=1)
    # Years beyond the record count as average.
    relative = np.pad(yearly, ages - 1, constant_values=1.0)
    weight = {
        "mixed": (relative + 1) / 2,
        "constant_by_brood": np.ones_like(relative),
        "constant_by_calendar_year": relative,
    }[method]
    broods = years + ages - 1
    padded_year = np.arange(broods)[:, None] + np.arange(ages)
    brood_shares = _rescaled(start * weight[padded_year], start)
    implied_totals = relative[padded_year] @ (start / start.sum())

    brood = np.arange(years)[:, None] + (ages - 1) - np.arange(ages)
    share = brood_shares[brood, np.arange(ages)]
    yearly_rows = np.zeros((years, broods))
    np.put_along_axis(yearly_rows, brood, share, axis=1)
    # A brood's sum differs from its total only in the years that were sampled.
    share_seen = np.bincount(brood[~unknown].ravel(), share[~unknown].ravel(), broods)
    fish_seen = np.bincount(brood[~unknown].ravel(), fish[~unknown].ravel(), broods)
    pull = max(pull, _TIE_BREAK)
    totals = _minimise(
        np.vstack([yearly_rows[unknown], np.diag(share_seen), pull * np.eye(broods)]),
        np.concatenate([yearly[unknown], fish_seen, pull * implied_totals]),
        power,
    )
    return np.asarray(totals[brood] * share)


def _minimise(matrix: Floats, target: Floats, power: int) -> Floats:
    """The non-negative x with the least sum of |matrix @ x - target| ** power."""
    rows, columns = matrix.shape
    if power == 2:
        # Usually no total is negative anyway, and SciPy then never has to load its optimisers.
        if np.isfinite(matrix).all() and np.isfinite(target).all():
            totals, _, _, singular_values = np.linalg.lstsq(matrix, target)
            if totals.min() > 0 and singular_values[0] < _WELL_CONDITIONED * singular_values[-1]:
                return np.asarray(totals, float)
        try:
            return scipy.optimize.nnls(matrix, target, maxiter=100 * columns)[0]
        except RuntimeError as error:
            raise ArithmeticError(error) from error
    # Each residual is the difference of two non-negative parts, whose sum is its size.
    result = scipy.optimize.linprog(
        np.r_[np.zeros(columns), np.ones(2 * rows)],
        A_eq=np.hstack([matrix, np.eye(rows), -np.eye(rows)]),
        b_eq=target,
    )
    if not result.success or result.x is None:
        raise ArithmeticError(result.message)
    return np.maximum(result.x[:columns], 0)


def _rescaled(rows: Floats, fallback: Floats) -> Floats:
    """Each row as shares of 1; `fallback` stands in for a row with nothing in it."""
    rows = np.where(rows.sum(axis=1, keepdims=True) > 1e-12, rows, fallback)
    return np.asarray(rows / rows.sum(axis=1, keepdims=True))
