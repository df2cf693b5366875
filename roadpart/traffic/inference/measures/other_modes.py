"""Find which mode a table's count is of, and the columns that count other modes."""

from dataclasses import replace

from roadpart._support.language import listed
from roadpart._support.messages.notes import Note
from roadpart._support.messages.terms import Origin
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import words
from roadpart.tables.glossary import meaning, mentions
from roadpart.traffic.inference.evidence import Evidence, numbers_rows
from roadpart.traffic.inference.measures.volumes import take_as_count
from roadpart.traffic.inference.reshape.file_names import name_facets
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.model import MODES
from roadpart.traffic.schema.model import Measures
from roadpart.traffic.schema.modes import KINDS_OF, counted_mode, mode_named
from roadpart.traffic.schema.roles import MOTOR_CLASSES, NO_COUNTS, NOT_MOTOR

_NO_COUNT = (*NO_COUNTS, "time", "travel", "s", "second", "lane", "lanes", "daily")
_KEPT = {
    "heavy": Note.HEAVY_COLUMNS,
    "bike": Note.BIKE_COLUMNS,
    "pedestrian": Note.PEDESTRIAN_COLUMNS,
}
_NAMED_IN = {"bike": Note.BIKES_BY_NAME, "pedestrian": Note.PEDESTRIANS_BY_NAME}


def find_mode(draft: SchemaDraft, counted: list[str]) -> str:
    """Return what the counts are of: by their headers, the files' names or titles, or assumed."""
    if draft.options.mode:
        return draft.options.mode
    said = [*counted, *(h for h in draft.headers if mentions(h, "vehicles", *MOTOR_CLASSES))]
    said += draft.labels(draft.columns["mode"]) if "mode" in draft.columns else []
    mode = counted_mode(counted[0], "motor") if counted else "motor"
    if any(mentions(text, "vehicles", *MOTOR_CLASSES, *NOT_MOTOR) for text in said):
        draft.origins["mode"] = Origin.FILE
        return mode
    if mode := mode_in_names(draft):
        draft.origins["mode"] = Origin.FILE
        draft.log.assume("mode", mode, MODES, _NAMED_IN[mode](file=draft.name))
        return mode
    draft.log.assume("mode", "motor", MODES, Note.MOTOR_ASSUMED(file=draft.name))
    return "motor"


def mode_in_names(draft: SchemaDraft) -> str:
    """Return "bike" or "pedestrian" if every file's name or title mentions only that, or ""."""
    names = [f"{facets.rest} {' '.join(file.title)}" for file, facets in name_facets(draft)]
    named = {_mode_in_sentence(name) for name in names}
    return named.pop() if len(named) == 1 and named <= set(NOT_MOTOR) else ""


def find_count_without_motors(evidence: Evidence) -> None:
    """Take bicycles or people on foot as the count, in a table that measures nothing else."""
    draft = evidence.draft
    wanted = [draft.options.mode] if draft.options.mode in KINDS_OF else NOT_MOTOR
    for mode in wanted:
        if draft.is_open("count", "flow") and (headers := _columns_of(draft, mode)):
            if "speed" in draft.columns and not draft.options.mode:
                return  # The speeds are the motor traffic's.
            take_as_count(evidence, headers)


def with_other_modes(draft: SchemaDraft, measures: Measures) -> Measures:
    """Add the columns of the modes other than the one that the table's count is of."""
    counts, speeds = {}, {}
    for mode in KINDS_OF:
        if mode == measures.mode or not (headers := _columns_of(draft, mode)):
            continue
        if (
            mode != "heavy"
            and (headers := [h for h in headers if h not in draft.count_columns]) == []
        ):
            continue  # The user made them part of the count.
        counts[mode] = tuple(headers)
        draft.log.notes.append(_KEPT[mode](names=listed(headers)))
        named = [h for h in _judged(draft) if mode_named(h) == mode and _holds_speeds(draft, h)]
        if len(named) == len(headers) == 1:
            speeds[mode] = named[0]
    return replace(measures, mode_counts=counts, mode_speeds=speeds)


def _mode_in_sentence(text: str) -> str:
    """Return the one mode that a name or a title mentions, or ""."""
    kinds = {
        counted_mode(word, "motor")
        for word in words(text).split()[: thresholds.COLUMNS_JUDGED]
        if mentions(word, "vehicles", *MOTOR_CLASSES, *NOT_MOTOR)
    }
    return kinds.pop() if len(kinds) == 1 else ""


def _judged(draft: SchemaDraft) -> tuple[str, ...]:
    return draft.headers[: thresholds.COLUMNS_JUDGED]


def _columns_of(draft: SchemaDraft, mode: str) -> list[str]:
    """Return the columns to add up for a mode: of each of its kinds the total, or else all."""
    in_use = (set(draft.columns.values()) - set(draft.count_columns)) | draft.taken | draft.repeated
    own = [
        header
        for header in _judged(draft)
        if header not in in_use and mode_named(header) == mode and _holds_counts(draft, header)
    ]
    chosen: list[str] = []
    for kind in KINDS_OF[mode]:
        named = [header for header in own if mentions(header, kind) and header not in chosen]
        totals = [h for h in named if mentions(h, "total")]
        # "Bicycles" beside "e-bikes" is their total, unless some other column is ever larger.
        totals += [
            h
            for h in named
            if meaning(h) == kind
            and not any((draft.amounts(o) > draft.amounts(h)).any() for o in named)
        ]
        chosen += totals[:1] or named
    return chosen


def _holds_counts(draft: SchemaDraft, header: str) -> bool:
    if mentions(header, *_NO_COUNT) or meaning(header).startswith("v ") or "%" in header:
        return False
    if mentions(header, "length") and not mentions(header, "heavy"):  # a signal's cycle length
        return False
    return draft.has_numbers(header) and not numbers_rows(draft.amounts(header))


def _holds_speeds(draft: SchemaDraft, header: str) -> bool:
    is_speed = mentions(header, "speed") or meaning(header).startswith("v ")
    is_mean = not mentions(header, "extreme", "histogram", "percent", "85")
    return is_speed and is_mean and draft.has_numbers(header)
