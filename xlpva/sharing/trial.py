"""A proposed rate, judged for every population.

The Workings sheet does the same in formulas, and the two are changed together. These are the values
saved beside those formulas, which a preview shows as it cannot calculate.
"""

from dataclasses import dataclass
from functools import cached_property

from xlpva.models.rer import ROUNDING
from xlpva.report.briefing import PopulationRisk, RiskCurve, RiskCurves

SAME_RATE = 1e-9
NO_RER = -1
NO_STRATUM = "Not given"
# Failing comes before any RER, and any RER before the margin at this rate.
PASSING_WEIGHT, MARGIN_WEIGHT = 10, 1e-6


@dataclass(frozen=True)
class Choices:
    """The cells that a manager fills in, whatever was typed."""

    population: object
    rate: object
    threshold: object


@dataclass(frozen=True, kw_only=True)
class Judgement:
    population: PopulationRisk
    curve: RiskCurve
    years_below: float
    runs_above: float

    @property
    def margins(self) -> tuple[float, float]:
        return (
            self.curve.most_years_below - self.years_below,
            self.runs_above - self.curve.fewest_runs_above,
        )

    @property
    def meets(self) -> tuple[bool, bool]:
        lower, upper = self.margins
        return lower >= -ROUNDING, upper >= -ROUNDING

    @property
    def passes(self) -> bool:
        return all(self.meets)

    @property
    def rer(self) -> float:
        return NO_RER if self.curve.rer is None else self.curve.rer

    @property
    def standing(self) -> float:
        """The lowest limits the fishery."""
        return PASSING_WEIGHT * self.passes + self.rer + MARGIN_WEIGHT * min(self.margins)


def threshold_options(risks: RiskCurves) -> list[str]:
    count = max(len(each.curves) for each in risks.populations)
    between = [f"number {place} from the top" for place in range(2, count)]
    return ["highest", *between, "lowest"][:count]


def strata(risks: RiskCurves) -> list[str]:
    """Spelt as each first appears."""
    names = [each.stratum or NO_STRATUM for each in risks.populations]
    return sorted({name.casefold(): name for name in reversed(names)}.values())


def opening_choices(risks: RiskCurves) -> Choices:
    """The first population that can bear any rate: one that cannot has little to show."""
    able = (each for each in risks.populations if each.curves[0].rer is not None)
    return Choices(next(able, risks.populations[0]).name, risks.proposed_rate, "highest")


@dataclass(frozen=True)
class Trial:
    risks: RiskCurves
    choices: Choices

    @property
    def chosen(self) -> int:
        """The population's place from 1, or 0 if there is none of that name."""
        return _place(self.choices.population, [each.name for each in self.risks.populations])

    @property
    def threshold(self) -> int:
        return max(_place(self.choices.threshold, threshold_options(self.risks)), 1)

    @property
    def is_simulated(self) -> bool:
        rate, rates = self.choices.rate, self.risks.rates
        if isinstance(rate, bool) or not isinstance(rate, int | float):
            return False
        return rates[0] - SAME_RATE <= rate <= rates[-1] + SAME_RATE

    @property
    def rate(self) -> float:
        return float(str(self.choices.rate)) if self.is_simulated else self.risks.rates[0]

    @property
    def steps(self) -> tuple[int, int]:
        """From 1: the simulated rates on either side, or the same one twice."""
        return (
            sum(each <= self.rate + SAME_RATE for each in self.risks.rates),
            sum(each < self.rate - SAME_RATE for each in self.risks.rates) + 1,
        )

    @cached_property
    def judgements(self) -> list[Judgement]:
        """Between two rates each risk is the worse of theirs, so none above the RER can pass."""
        found = []
        for population in self.risks.populations:
            curve = population.curves[min(self.threshold, len(population.curves)) - 1]
            found.append(
                Judgement(
                    population=population,
                    curve=curve,
                    years_below=max(curve.years_below[step - 1] for step in self.steps),
                    runs_above=min(curve.runs_above[step - 1] for step in self.steps),
                )
            )
        return found

    @property
    def picked(self) -> Judgement:
        return self.judgements[max(self.chosen, 1) - 1]

    @property
    def limiting(self) -> int:
        standings = [each.standing for each in self.judgements]
        return standings.index(min(standings)) + 1

    def stratum_of(self, judgement: Judgement) -> int:
        return _place(judgement.population.stratum or NO_STRATUM, strata(self.risks))


def _place(typed: object, options: list[str]) -> int:
    folded = [each.casefold() for each in options]
    wanted = " ".join(str(typed).split()).casefold()
    return folded.index(wanted) + 1 if wanted in folded else 0
