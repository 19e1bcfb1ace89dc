"""Both RERs for each population in turn, with their warnings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from xlpva.analyses.common.analysis import Messages, Progress
from xlpva.analyses.rer.inputs.preparing import Studies
from xlpva.analyses.rer.inputs.record import StateSpaceStudy
from xlpva.analyses.rer.results.fitted import Model, fit_models
from xlpva.analyses.rer.results.posteriors import estimate_alone, estimates_in_pools
from xlpva.analyses.rer.results.scenarios import projection_notes, recent_stock
from xlpva.analyses.rer.results.searches import PopulationSearches, search_models
from xlpva.analyses.rer.results.uncertainty import Uncertainty, uncertainty_of
from xlpva.analyses.rer.wording.classic import population_cautions
from xlpva.analyses.rer.wording.uncertainty import not_converged, uncertainty_cautions
from xlpva.models.variation import Variation

# Of a population's progress, where it has both.
_CLASSIC_SHARE, _SAMPLING_SHARE = 0.2, 0.3


@dataclass(frozen=True)
class Assessment:
    classic: PopulationSearches | None
    uncertainty: Uncertainty | None


def assess(
    studies: Mapping[str, Studies],
    partners: Sequence[StateSpaceStudy],
    management_error: Variation,
    focus: str | None,
    messages: Messages,
    progress: Progress,
) -> dict[str, Assessment]:
    """`partners` only add to the pools. A `focus` is the one unsupported model to be searched."""
    own = [each.state_space for each in studies.values() if each.state_space]
    pooled, places = estimates_in_pools([*own, *partners], messages, progress), list(studies)

    def is_wanted(model: Model) -> bool:
        return focus in (None, model.label) or model.is_supported

    def assessed(name: str, each: Studies) -> Assessment:
        def tell(start: float, end: float, done: float) -> None:
            progress(name, (places.index(name) + start + (end - start) * done) / len(places))

        outcome = found = None
        if study := each.classic:
            models = list(filter(is_wanted, fit_models(study, messages)))
            share = partial(tell, 0, _CLASSIC_SHARE if each.state_space else 1)
            outcome = search_models(models, recent_stock(study), management_error, share)
            messages.warn(name, *population_cautions(outcome))
            for text in projection_notes(study):
                messages.note(name, text)
        if each.state_space:
            estimate = pooled.get(name) or estimate_alone(each.state_space)
            if not (outcome or estimate.has_converged):
                raise each.state_space.failure(*not_converged(estimate.posterior.convergence))
            share = partial(tell, _CLASSIC_SHARE + _SAMPLING_SHARE, 1)
            selected = outcome.selected if outcome else None
            found = uncertainty_of(estimate, selected, management_error, share)
            messages.warn(name, *uncertainty_cautions(found))
        return Assessment(outcome, found)

    assessments = messages.for_each(studies, assessed)
    messages.raise_if_none(assessments)
    return assessments
