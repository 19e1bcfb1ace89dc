"""Arrays of records, which are how a model's many small series reach compiled code.

They read like objects, as in `years[3].parents`, and compile several times as fast as a tuple of
as many separate arrays.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlpva.models.sampling.arithmetic import coarsened

Records = NDArray[Any]


def layout(numbers: str, places: str = "") -> np.dtype[Any]:
    """From the names of the fields that hold numbers, and of those that hold places in an array."""
    fields = [(name, "f8") for name in numbers.split()] + [(name, "i8") for name in places.split()]
    return np.dtype(fields, align=True)


def filled(fields: np.dtype[Any], shape: int | tuple[int, ...], **values: Any) -> Records:
    """Fields that are given no values hold zeros. Numbers are `coarsened`."""
    records = np.zeros(shape, fields)
    for name, value in values.items():
        records[name] = coarsened(value) if fields[name].kind == "f" else value
    return records
