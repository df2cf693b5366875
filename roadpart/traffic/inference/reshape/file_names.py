"""What a file's name, sheet, folder or title says of it: a sensor, a date, a direction."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePosixPath

from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import loose, plain
from roadpart.tables.dates import find_dates
from roadpart.tables.glossary import mentions, month_number
from roadpart.tables.model import Table
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.schema.facets import Facets, split_name, take_id
from roadpart.traffic.schema.roles import FILE_NAME, rank_of

NAME_DATE = "(date in file name)"
FACET_COLUMNS = {
    "direction": "(direction in file name)",
    "turn": "(turn in file name)",
    "lane": "(lane in file name)",
    "rest": "(rest of file name)",
}


def file_ids(draft: SchemaDraft) -> list[str]:
    """Return the id of each file as one sensor: a known id in its name or title, or its name."""
    return [_known_id(file, draft) or _own_name(file, draft) for file in draft.files]


def name_facets(draft: SchemaDraft) -> list[tuple[Table, Facets]]:
    """Return each file with the facets of its name, less its id and any dates."""
    is_its_id = draft.columns.get("id") == FILE_NAME
    found = []
    for file in draft.files:
        name = " ".join(_name_parts(file))
        if is_its_id:
            own = _known_id(file, draft) or _own_name(file, draft)
            name = re.sub(re.escape(own).replace(r"\ ", "[ _]"), " ", name, count=1)
        facets = split_name(_without_dates(name))
        # A word of the compass in an unknown name, as in "North Street", is part of that name.
        is_named = is_its_id and not _known_id(file, draft)
        facets = Facets(rest=_without_dates(name)) if is_named else facets
        stated = next(iter(_in_title(file, "direction")), facets.direction)
        found.append((file, replace(facets, direction=stated)))
    return found


def name_columns(draft: SchemaDraft) -> dict[str, list[str]]:
    """Return each facet of the files' names as a column."""
    facets = [one for _, one in name_facets(draft)]
    return {
        header: [getattr(one, name) for one in facets] for name, header in FACET_COLUMNS.items()
    }


def name_dates(draft: SchemaDraft) -> list[str] | None:
    """Return the one date that each file gives outside its rows, if all give one."""
    dates = [_own_date(file) for file in draft.files]
    return dates if all(dates) else None


def offer_chosen(draft: SchemaDraft) -> None:
    """Add the columns from the files' names that the user has given a role."""
    chosen = {name.strip() for names in draft.options.columns.values() for name in names.split("+")}
    if NAME_DATE in chosen:
        draft.add_constants({NAME_DATE: [_own_date(file) for file in draft.files]})
    if FILE_NAME in chosen:
        draft.add_constants({FILE_NAME: file_ids(draft)})
    if chosen & set(FACET_COLUMNS.values()):
        draft.add_constants({h: own for h, own in name_columns(draft).items() if h in chosen})
    draft.take_chosen()


def _name_parts(file: Table) -> list[str]:
    """Return a table's sheet if its workbook has several, its file's stem, and then its folders."""
    has_sheet = file.name.endswith(f" [{file.sheet}]")
    path = PurePosixPath(file.name.removesuffix(f" [{file.sheet}]") if has_sheet else file.name)
    stem = re.sub(r"(\.[A-Za-z]\w{0,7})+$", "", path.name)
    return [*([file.sheet] if has_sheet else []), stem, *reversed(path.parent.parts)]


def _own_name(file: Table, draft: SchemaDraft) -> str:
    """Return a table's own name, less the date if that is the date of its rows."""
    name = _name_parts(file)[0]
    if name != file.sheet:
        name = PurePosixPath(file.name).name.split(".")[0]
    if NAME_DATE in draft.constants:
        name = next((one for part in _name_parts(file) if (one := _without_dates(part))), name)
    return name


def _known_id(file: Table, draft: SchemaDraft) -> str:
    """Return an id of the streets or locations that a file's name or title holds, or ""."""
    ids, parts = draft.known.anywhere, _name_parts(file)
    labelled = _in_title(file, "id")
    sheet = [file.sheet] if len(file.sheet) > 1 else []  # A workbook's only sheet may be "1".
    first = PurePosixPath(file.name).name.split(".")[0]
    if whole := next(
        (one for one in [parts[0], first, *labelled, *sheet] if loose(one) in ids), ""
    ):
        return whole
    names = [_without_dates(part) for part in parts]
    title = [cell for cell in file.title if not cell.isdecimal() or len(cell) > thresholds.SHORT_ID]
    found = [split_name(names[0], ids).id, *(take_id(cell, ids)[0] for cell in title)]
    found += [split_name(name, ids).id for name in names[1:]]
    return next(filter(None, found), "")


def _in_title(file: Table, role: str) -> list[str]:
    """Return what follows each label of a role in a title, as in "Direction: North"."""
    cells = [piece.strip() for cell in file.title for piece in re.split("[:=]", cell) if piece]
    return [cell for label, cell in pairwise(cells) if rank_of(role, label) is not None]


def _own_date(file: Table) -> str:
    """Return the only date in a file's name, or else the only one that its top calls a date."""
    top = " ".join([*file.title, file.headers[0]])
    for text in (*_name_parts(file), top * mentions(top, "date", "day")):
        if len(dates := set(find_dates(text))) == 1:
            return dates.pop()
    return ""


def _without_dates(name: str) -> str:
    """Return a name without its dates and months, which differ from one export to the next."""
    for found in find_dates(name):
        name = name.replace(found, " ")
    name = re.sub(r"(?<![^\W_])20\d\d[-_.](0\d|1[0-2])(?![^\W_])", " ", name)
    name = re.sub(
        r"([^\W\d_]+)[-_ ]?20\d\d\b", lambda m: " " if month_number(plain(m[1])) else m[0], name
    )
    return " ".join(name.split()).strip(" _-.")
