"""The words of one publisher, chosen from those of its language in words.toml."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from benchmarks.layouts.layout import Layout

LANGUAGES = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
# The manual promises headers in the other languages, and not in these.
UNKNOWN_LANGUAGES = ("fi", "pl", "sv")
# Month-first dates are written there, and not in the English town of words.toml.
AMERICAN_PLACE = (-89.40, 43.07, "America/Chicago")
BOUND = (["NB", "EB", "SB", "WB"], ["Northbound", "Eastbound", "Southbound", "Westbound"])


@dataclass(frozen=True)
class Words:
    """One word for each thing. `lists` of compass points run north, east, south, west."""

    terms: dict[str, str]
    lists: dict[str, list[str]]
    date_format: str
    place: tuple[float, float, str]

    def __getitem__(self, term: str) -> str:
        return self.terms[term]


def words_of(layout: Layout) -> Words:
    """Return the words that this layout's publisher uses."""
    language = LANGUAGES[layout.language]

    def choose(synonyms: str, purpose: str) -> str:
        return layout.random(purpose).choice(synonyms.split("|"))

    # Terms that are written side by side share a draw, so that "Inbound" goes with "Outbound".
    shared = {"lat": "lon", "end": "start"}
    terms = {term: choose(text, shared.get(term, term)) for term, text in language["terms"].items()}
    lists = {
        name: [choose(text, name) for text in texts]
        for name, texts in language.items()
        if name not in {"terms", "place", "date_format"}
    }
    lists["bound"] = layout.random("bound").choice(BOUND)
    if layout.time_form == "mdy_am_pm":
        return Words(terms, lists, "%m/%d/%Y", AMERICAN_PLACE)
    return Words(terms, lists, language["date_format"], tuple(language["place"]))


def in_case(header: str, layout: Layout) -> str:
    """Return a header as the publisher's database would spell it.

    >>> from dataclasses import replace
    >>> from benchmarks.layouts.layout import draw_layout
    >>> in_case("Flow (veh/h)", replace(draw_layout(0), header_case="snake"))
    'flow_veh_h'
    """
    if layout.header_case == "as_written":
        return header
    joined = re.sub(r"[\s()/.']+", "_", header.replace("%", "pct")).rstrip("_")
    return joined.lower() if layout.header_case == "snake" else joined.upper()
