"""True spawners by year, set against the counts, the catches and the age samples.

The oldest fish of each year belong to the brood that has the same number.
"""

from xlpva.models.compiler import repeatable
from xlpva.models.sampling.arithmetic import log
from xlpva.models.sampling.layouts import Records
from xlpva.models.state_space.model import Constants


@repeatable
def count_spawners(
    constants: Constants, ages: Records, cells: Records, years: Records, errors: Records
) -> None:
    for place in range(len(years)):
        year, all_ages, surveyed, parents = years[place], 0.0, 0.0, 0.0
        for age in range(len(ages)):
            spawners = cells[place + len(ages) - 1 - age, age].spawners
            all_ages += spawners
            surveyed += spawners * ages[age].is_surveyed
            parents += spawners * ages[age].is_parent
        year.all_ages, year.natural, year.natural_parents = all_ages, surveyed, parents
        year.odds = year.hatchery_odds * errors[year.hatchery_error].multiplier
        year.parents = parents * (1 + constants.hatchery_effectiveness * year.odds)


@repeatable
def compare_with_surveys(
    constants: Constants, ages: Records, cells: Records, years: Records, errors: Records
) -> float:
    """The log likelihood. It leaves the slopes to log spawners, with the curves' part added in."""
    total = 0.0
    for place in range(len(years)):
        year = years[place]
        log_total, fishing = log(year.natural * (1 + year.odds)), errors[year.catch_error]
        miscount, miscatch = year.log_count - log_total, year.log_catch - log_total - fishing.value
        to_count, to_catch = miscount * year.count_precision, miscatch * year.catch_precision
        likelihood, to_log_total = (
            -(to_count * miscount + to_catch * miscatch) / 2,
            to_count + to_catch,
        )
        fishing.slope += to_catch
        to_odds = to_log_total * year.odds / (1 + year.odds)
        to_odds += year.to_log_parents * (1 - year.natural_parents / year.parents)
        errors[year.hatchery_error].slope += to_odds

        per_fish, sampled = 1 / year.all_ages, 0.0
        for age in range(len(ages)):
            sampled += cells[place + len(ages) - 1 - age, age].aged
        per_surveyed = to_log_total / year.natural
        per_parent = year.to_log_parents / year.natural_parents
        for age in range(len(ages)):
            cell = cells[place + len(ages) - 1 - age, age]
            slope = per_surveyed * ages[age].is_surveyed + per_parent * ages[age].is_parent
            cell.to_log_spawners = cell.aged + cell.spawners * (slope - sampled * per_fish)
            if cell.aged:
                likelihood += cell.aged * log(cell.spawners * per_fish)
        total += likelihood
    return total
