"""A report's warnings, gathered by topic so that they fit on the briefing."""

from collections.abc import Iterator, Mapping, Sequence

from xlpva.analyses.analysis import NO_EFFECT
from xlpva.phrases import listed
from xlpva.report.briefing import Briefing, named
from xlpva.report.report import Note

_MOST_TOPICS = 9
_SHARED_MEANINGS = {
    "high hatchery share": "Many spawners are hatchery fish, which can hide a weak wild population",
    "short record": "The record is short, so the results are poorly known",
    "too few runs": "With so few simulated futures, chance could move the result",
    "data category 2": "The data are of only middling quality (category 2)",
    "data category 3": "The data are of poor quality (category 3)",
    "a column was not used": "A column of numbers in the input was not used",
    NO_EFFECT: "A setting was changed that has no effect here",
}


def cautions(
    briefing: Briefing, warnings: Sequence[Note], populations: Sequence[str]
) -> Iterator[str]:
    """Every topic is named. Those that the analysis explains come first, in its order."""
    meanings = {**briefing.meanings, **_SHARED_MEANINGS}
    by_topic: dict[str, list[Note]] = {topic: [] for topic in meanings}
    for note in warnings:
        by_topic.setdefault(str(note.warning), []).append(note)
    topics = [
        topic for topic, notes in by_topic.items() if notes and topic not in briefing.already_said
    ]
    yield from briefing.limits
    for topic in topics[:_MOST_TOPICS]:
        yield _caution(topic, by_topic[topic], meanings, populations)
    if topics[_MOST_TOPICS:]:
        yield f"Also: {listed(topics[_MOST_TOPICS:])}."


def _caution(
    topic: str, notes: Sequence[Note], meanings: Mapping[str, str], populations: Sequence[str]
) -> str:
    names = list(dict.fromkeys(note.population for note in notes))
    if topic not in meanings and len(notes) == 1:
        return f"{names[0]}: {notes[0].text}" if names[0] and populations[1:] else notes[0].text
    meaning = meanings.get(topic, topic[0].upper() + topic[1:])
    if None in names or len(populations) == 1:
        return f"{meaning}."
    spared = [name for name in populations if name not in names]
    if not spared:
        return f"{meaning}: every population."
    if 2 * len(spared) < len(names):
        return f"{meaning}: all but {named(spared)}."
    return f"{meaning}: {named(names)}."
