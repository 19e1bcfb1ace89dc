"""Each posterior draw as a scenario, which starts from that draw's last broods."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlpva.models.covariates import Covariate
from xlpva.models.curves import recruits
from xlpva.models.projection.scenario import Effect, Scenario
from xlpva.models.state_space.model import AUTOCORRELATION, EFFECTS
from xlpva.models.state_space.posterior import Draws
from xlpva.models.state_space.priors import CURVES
from xlpva.models.state_space.record import Record
from xlpva.models.variation import Autocorrelated, Future, Lognormal


def scenarios_of(
    record: Record, draws: Draws, like: Scenario, autocorrelation: float | None = None
) -> Iterator[Scenario]:
    """At the whole record's productivity. `like` gives all that the posterior does not.

    Its effects say how each of the record's covariates will vary. An `autocorrelation` takes the
    place of the draws' own.
    """
    survival = 1 - like.stock.natural_mortality
    abundance = draws.abundance / np.r_[survival[0] * survival[1], survival[1:]]
    means, standard_deviations = record.covariate_moments
    coefficients = draws.parameters[:, EFFECTS:] / standard_deviations
    last_values = means + draws.last_covariates * standard_deviations
    rhos = draws.parameters[:, AUTOCORRELATION]
    for draw, (a, b, sigma) in enumerate(zip(draws.a, draws.b, draws.sigma, strict=True)):
        effects = (
            Effect(
                each.covariate, coefficient, _continued(each.covariate, each.variation, last), mean
            )
            for each, coefficient, last, mean in zip(
                like.recruitment.effects, coefficients[draw], last_values[draw], means, strict=True
            )
        )
        rho = rhos[draw] if autocorrelation is None else autocorrelation
        curve, rule = CURVES[draws.curve[draw]], like.recruitment.depensation
        recruitment = replace(
            like.recruitment,
            curve=curve,
            depensation=rule and rule.spelt_out(recruits(curve, rule.qet, a, b)),
            a=a,
            b=b,
            error=Lognormal(sigma**2, rho, stationary=True, start=np.exp(draws.last_error[draw])),
            effects=tuple(effects),
        )
        maturation = np.r_[0.0, draws.maturation[draw]]
        stock = replace(like.stock, abundance=abundance[draw], maturation=maturation)
        yield replace(like, stock=stock, recruitment=recruitment)


def _continued(covariate: Covariate, future: Future, last: float) -> Future:
    """From the last brood's value, which is as it enters log recruits, unless a start was set."""
    if not isinstance(future, Autocorrelated | Lognormal) or future.start is not None:
        return future
    start = float(np.exp(last)) if covariate == "marine" else last
    return (
        replace(future, start=start) if start > 0 or isinstance(future, Autocorrelated) else future
    )
