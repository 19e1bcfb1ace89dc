"""The columns that say how well each year's spawners, catch and ages are known."""

import re

import numpy as np

from xlpva.analyses.ap_workbook.layout import CV, FISH_AGED
from xlpva.formats.own_tables.roles import Chooser, Series
from xlpva.models.cohort import ratio
from xlpva.tables.vocabulary.meaning import Role

_USE = "Only the RER with uncertainty uses it."
_STANDARD_ERROR = re.compile(
    r"(?<![a-z])(se|sd|std?\W*(err|dev)\w*)(?![a-z])|standard", re.IGNORECASE
)
# Not otoliths, which are as often read for hatchery marks as for ages.
_SAMPLE_SIZE = re.compile(
    r"sampl\w*\W*size|(?<![a-z])(aged|n[\W_]*ages?"
    r"|(scales|ages)[\W_]*read|readable[\W_]*scales)(?![a-z])",
    re.IGNORECASE,
)
_LEAST_LIKELY_CV = 0.005
_NOT_SPAWNERS = ("catch", "run", "return", "recruits", "hatchery", "age")


def precision_in(chooser: Chooser, spawners: Series) -> dict[str, Series]:
    """Each is used only if just one column could be it."""
    beside = [
        each
        for each in chooser.account.untold(chooser.frame.columns)
        if each.is_numeric and np.nanmin(each.numbers) >= 0 and not each.meaning.age
    ]
    own = [
        each
        for each in beside
        if each.sheet == spawners.columns[0].sheet and not each.meaning.has(*_NOT_SPAWNERS)
    ]
    found: dict[str, Series] = {}
    for name, what, columns in (
        ("spawner_cv", "spawners", own),
        ("catch_cv", "catch", [each for each in beside if each.meaning.has("catch")]),
    ):
        if len(cvs := [each for each in columns if each.role is Role.CV]) == 1:
            is_percent = np.nanmedian(cvs[0].numbers) > CV.high
            chooser.account.use(
                cvs, f"CV of the {what}", f"In percent. {_USE}" if is_percent else _USE
            )
            values = cvs[0].numbers / (100 if is_percent else 1)
            found[name] = Series(np.minimum(values, CV.high), cvs)

    errors = [
        each
        for each in own
        if each.role is Role.ERROR and each.meaning.has("spawners") and not each.meaning.has("log")
        if _STANDARD_ERROR.search(each.heading)
    ]
    if len(errors) == 1 and "spawner_cv" not in found:
        values = ratio(errors[0].fish, spawners.values)
        # One that is this small is on the log scale, or in other units.
        if np.isfinite(values).any() and np.nanmedian(values) > _LEAST_LIKELY_CV:
            chooser.account.use(errors, "standard error of the spawners", _USE)
            found["spawner_cv"] = Series(np.minimum(values, CV.high), errors)

    sizes = [each for each in beside if _SAMPLE_SIZE.search(each.heading)]
    if len(sizes) == 1 and not np.nansum(sizes[0].numbers % 1):
        chooser.account.use(sizes, "size of the age sample", _USE)
        found["fish_aged"] = Series(np.minimum(sizes[0].numbers, FISH_AGED.high), sizes)
    return found
