"""The ids that the streets and the locations have, as evidence of the traffic's own."""

from collections.abc import Collection
from dataclasses import dataclass, field
from enum import IntEnum

from roadpart._support.threads import lazy
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import loose, squeezed
from roadpart.tables.glossary import meaning, mentions
from roadpart.traffic.schema.roles import FILE_NAME, names_an_id, rank_of

_LONGEST_NUMBER = 8  # digits. A longer one is no row number.


class Support(IntEnum):
    """How far it can be trusted that the same id in two columns is the same thing."""

    NONE = 0
    WEAK = 1
    GOOD = 2


def are_small(ids: Collection[str], keys: Collection[str]) -> bool:
    """Tell whether the ids that are among the loose keys could be there by chance.

    So are small whole numbers, which number the rows of any list. "00339" is no such number.
    """
    small = max(thresholds.SMALL_ID, 2 * len(keys))
    shared = [one for one in ids if loose(one) in keys]
    if any(one.startswith("00") and len(one) > thresholds.SHORT_ID for one in shared):
        return False
    return all(_is_number(one) and int(one) <= small for one in map(loose, shared))


def join_support(header: str, ids: Collection[str], column: str, keys: Collection[str]) -> Support:
    """Judge a join of ids to loose keys. Small whole numbers need names to back them."""
    shared = {loose(one) for one in ids if loose(one) in keys}
    if not shared:
        return Support.NONE
    if not are_small(ids, keys):
        return Support.GOOD
    if squeezed(header) == squeezed(column) or meaning(header) == meaning(column):
        return Support.GOOD
    if header.startswith("#") and rank_of("id", column) is not None:  # It has no header row.
        return Support.WEAK
    is_id = header in {FILE_NAME, "(id)"} or names_an_id(header)
    if not is_id or meaning(header) == "channel" or rank_of("id", column) is None:
        return Support.NONE
    numbers = [int(key) for key in keys if _is_number(key)]
    counts_rows = max(numbers) <= len(numbers)
    are_few = len(shared) < thresholds.ROW_NUMBERS_USED * len(keys)
    return Support.WEAK if counts_rows and are_few else Support.GOOD


@dataclass(frozen=True, eq=False)
class KnownIds:
    """The loose ids in each column of the streets and locations, and those placed by hand."""

    columns: dict[str, set[str]] = field(default_factory=dict)
    placed: Collection[str] = ()

    @lazy
    def anywhere(self) -> set[str]:
        """Every id that would find a street."""
        others = ("direction", "lane", "lanes", "row")
        own = (ids for column, ids in self.columns.items() if not mentions(column, *others))
        return {*map(loose, self.placed)}.union(*own)

    @lazy
    def in_id_columns(self) -> set[str]:
        """Those of them that are no street's name or other attribute."""
        own = (ids for c, ids in self.columns.items() if names_an_id(c) and not mentions(c, "name"))
        return {*map(loose, self.placed)}.union(*own)

    def support(self, header: str, texts: Collection[str]) -> Support:
        """Return how well the best of the columns backs these values as ids."""
        ids, is_named = {loose(text) for text in texts}, rank_of("id", header) is not None
        were_placed = ids & {*map(loose, self.placed)}
        if were_placed and (is_named or min(map(len, ids)) > thresholds.SHORT_ID):
            return Support.GOOD
        least = 0 if is_named else thresholds.KNOWN_ID_SHARE * len(ids)
        fitting = [column for column, keys in self.columns.items() if len(ids & keys) > least]
        found = (join_support(header, texts, column, self.columns[column]) for column in fitting)
        return max(found, default=Support.NONE)


def _is_number(text: str) -> bool:
    return text.isdecimal() and len(text) <= _LONGEST_NUMBER
