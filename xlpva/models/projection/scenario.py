"""What a projection is told: the stock, its recruitment, and how it is fished and judged."""

from dataclasses import dataclass, field, replace

from xlpva.models.arrays import Floats
from xlpva.models.covariates import Covariate
from xlpva.models.curves import Curve
from xlpva.models.projection.policies import HarvestRule, Strays
from xlpva.models.variation import Constant, Future, Variation

# The kernel keeps a running product of these years' spawners, which must not overflow.
MOST_YEARS_AVERAGED = 30


@dataclass(frozen=True, kw_only=True)
class Stock:
    """Every array runs from age 1 to the oldest age. Age 1 neither matures nor is fished."""

    abundance: Floats
    """At the start of the first year, before natural mortality."""
    natural_mortality: Floats
    maturation: Floats
    preterminal: Floats
    terminal: Floats
    """The two harvest patterns are scaled together, each year, to reach the target rate."""
    prespawn_mortality: Floats
    first_adult_age: int = 3


@dataclass(frozen=True)
class Effect:
    """A covariate's part in recruitment. `centre` is on the log scale for marine survival."""

    covariate: Covariate
    coefficient: float
    variation: Future
    centre: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Depensation:
    """Recruits fall from their full number at `start` spawners to a share of it at `qet`."""

    start: float
    qet: float
    share_at_qet: float

    def spelt_out(self, recruits_at_qet: float) -> "Depensation":
        """A share of 1 means just enough to replace the QET.

        VRAP's own reading of that ignores the centring of covariates, and can raise recruits.
        """
        if self.share_at_qet != 1:
            return self
        share = self.qet / max(recruits_at_qet, self.qet * (1 + 1e-9))
        return replace(self, share_at_qet=float(share))


@dataclass(frozen=True, kw_only=True)
class Recruitment:
    curve: Curve
    a: float
    b: float
    error: Variation = field(default_factory=Constant)
    effects: tuple[Effect, ...] = ()
    smolt_survival: Variation | None = None
    depensation: Depensation | None = None
    adults_only: bool = False


@dataclass(frozen=True, kw_only=True)
class Breakpoint:
    """A second harvest regime, for years whose adult spawners fall on the other side."""

    adult_spawners: float
    relative_rate: float
    """The second regime's target as a multiple of the base regime's."""
    base_is_above: bool = True


@dataclass(frozen=True, kw_only=True)
class Scenario:
    stock: Stock
    recruitment: Recruitment
    management_error: Variation = field(default_factory=Constant)
    breakpoint: Breakpoint | None = None
    rule: HarvestRule | None = None
    """With one, a step's target is what multiplies its rates."""
    strays: Strays | None = None
    years: int = 25
    years_per_draw: int = 1
    """2 for one line of pinks. The other years then repeat it, and are no second population."""


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """Each lower threshold has its QET. All are judged on the same runs."""

    lower: tuple[float, ...]
    qet: tuple[float, ...]
    upper: float
    years_averaged: int = 5
