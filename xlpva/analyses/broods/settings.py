"""The settings of an RER from reconstructed broods."""

from typing import ClassVar

from xlpva.analyses.ap_workbook.settings import natural_mortality
from xlpva.analyses.rer.settings.search import SearchSettings
from xlpva.phrases import UNNAMED
from xlpva.tables.kinds import Text
from xlpva.tables.settings import setting

_POPULATION = "Population"


class BroodSettings(SearchSettings):
    sections: ClassVar[tuple[str, ...]] = (_POPULATION, *SearchSettings.sections)
    everyday: ClassVar[tuple[str, ...]] = ("population", *SearchSettings.everyday)

    population: str = setting(UNNAMED, "Population", Text(), "A name for the results.", _POPULATION)
    natural_mortality: tuple[float, ...] = natural_mortality(_POPULATION)
