"""A population with its own settings and its reconstructed broods."""

from dataclasses import dataclass

from xlpva.analyses.ap_workbook.ages import spawning_record
from xlpva.analyses.ap_workbook.history import History, reconstruct_history
from xlpva.analyses.ap_workbook.populations import Population, qets_of
from xlpva.analyses.common.analysis import Messages
from xlpva.analyses.common.population_settings import own_settings
from xlpva.analyses.viability.settings import ViabilitySettings
from xlpva.tables.settings import GivenSettings


@dataclass(frozen=True, kw_only=True)
class ReconstructedPopulation:
    population: Population
    settings: ViabilitySettings
    """With the population's own values in place."""
    history: History

    @property
    def name(self) -> str:
        return self.population.name

    @property
    def qets(self) -> tuple[float, ...]:
        return qets_of(self.population, self.settings.qet)


def reconstructed_population(
    population: Population, shared: GivenSettings[ViabilitySettings], messages: Messages
) -> ReconstructedPopulation | None:
    """None if a problem that is already among the findings stops it."""
    name, escapement, indicator = population.name, population.escapement, population.indicator
    settings = own_settings(population, shared, messages)
    if escapement is None or indicator is None or population.row.problems:
        return None
    spawning = spawning_record(name, escapement, settings, messages)
    history = reconstruct_history(name, spawning, escapement, indicator, settings, messages)
    return ReconstructedPopulation(population=population, settings=settings, history=history)
