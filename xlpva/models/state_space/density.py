"""The state-space model's log posterior density, and its gradient.

Log recruits are themselves the unknowns, so nothing is recursive. Each brood is run forward to the
spawners that it gives, those are compared with the surveys, and the recruits with the curves at
those spawners. The gradient then goes back the same way. docs/uncertainty.md has the equations, and
validation/reference/reference_state_space.py has them in plain code: change the two together.
"""

from xlpva.models.arrays import Floats
from xlpva.models.compiler import compiled_repeatably
from xlpva.models.sampling.arithmetic import exp
from xlpva.models.sampling.level_filter import Noise, prepare_filter, run_filter
from xlpva.models.state_space import cohort_terms, prior_terms, recruitment_terms, survey_terms
from xlpva.models.state_space.model import AUTOCORRELATION, DRIFT, ERROR, Model


@compiled_repeatably
def log_density(model: Model, position: Floats, gradient: Floats) -> float:
    constants, parameters, curves, ages, cells, years, errors, covariates = model[:8]
    shapes, series, factors = model.shapes, model.series, model.factors
    for place in range(len(gradient)):
        gradient[place] = 0.0

    total = prior_terms.set_parameters(parameters, position)
    total += prior_terms.set_errors(constants, errors, position)
    total += prior_terms.set_covariates(covariates, position, gradient)
    total += cohort_terms.set_maturation(ages, cells, position)
    cohort_terms.run_forward(constants, ages, cells, errors, position)
    survey_terms.count_spawners(constants, ages, cells, years, errors)

    total += recruitment_terms.early_broods(constants, cells, years, position, gradient)
    recruitment_terms.set_residuals(
        constants, parameters, years, covariates, shapes, series, position
    )
    sigma = exp(parameters[ERROR].value)
    noise = Noise(sigma, parameters[AUTOCORRELATION].value, parameters[DRIFT].value)
    prepared = prepare_filter(noise, factors)
    for place in range(len(curves)):
        curve, found = curves[place], run_filter(noise, prepared, factors, series[place])
        curve.log_likelihood, curve.to_error = found[0], found[1] * sigma
        curve.to_autocorrelation, curve.to_drift = found[2], found[3]
    total += recruitment_terms.weigh_curves(curves, gradient)
    recruitment_terms.run_back(
        constants, parameters, curves, years, covariates, shapes, series, gradient
    )

    total += survey_terms.compare_with_surveys(constants, ages, cells, years, errors)
    cohort_terms.run_back(constants, cells, errors, gradient)
    cohort_terms.maturation_gradient(ages, cells, position, gradient)
    prior_terms.finish_gradient(constants, parameters, errors, position, gradient)
    return total
