import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from xlpva.models.fitting.line_minimum import line_minimum

FUNCTIONS = {
    "smooth": lambda x: math.cosh(x - 0.3),
    "kinked": lambda x: abs(x - 0.3) + 0.1 * x,
    "many dips": lambda x: math.sin(5 * x) + 0.1 * x * x,
    "sloping": lambda x: x,
    "flat": lambda x: 1.0,
    "partly infinite": lambda x: math.inf if x > 1 else x * x,
}


def trials_of(search, function):
    tried = []
    found = search(lambda x: tried.append(float(x)) or function(x))
    return found, tried


@np.errstate(invalid="ignore")
def check(function, low, high):
    options = {"bounds": (low, high), "method": "bounded", "options": {"xatol": 1e-7}}
    ours = trials_of(lambda each: line_minimum(each, low, high, 1e-7), function)
    assert ours == trials_of(lambda each: minimize_scalar(each, **options).x, function)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_it_takes_the_same_steps_as_scipy(name):
    for low, high in [
        (2.0, 2.0),
        *np.sort(np.random.default_rng(1).normal(0, 3, (30, 2))).tolist(),
    ]:
        check(FUNCTIONS[name], low, high)
