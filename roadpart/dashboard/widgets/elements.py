"""Small pieces that several pages show. Outside text is escaped here."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from roadpart._support.language import say, tr
from roadpart.analysis.summary.street_search import find_streets
from roadpart.town import Town
from roadpart.views import palette
from roadpart.views.plots.figure import Figure
from roadpart.views.text.escaping import in_markdown


def plot(figure: Figure, key: str, description: str, height: int | None = None) -> None:
    """Show a figure, with a button that saves it. With no height it fills its container."""
    st.plotly_chart(
        go.Figure(figure, _validate=False),  # checking takes longer than solving; a test does it
        key=key,
        theme=None,
        height=height or "stretch",
        alt=description,
        config={
            "displaylogo": False,
            "modeBarButtons": [["toImage"]],
            "toImageButtonOptions": {"filename": key, "width": 960, "height": 400, "scale": 2},
        },
    )


def chip(number: int) -> str:
    """Return the HTML of a cluster's number on its colour."""
    look = f"background:{palette.colour(number)};color:{palette.ink(number)}"
    return f'<span class="rp-number" style="{look}">{number or ""}</span>'


def title(number: int, text: str) -> None:
    """Show a heading that starts with a cluster's number."""
    st.html(f'<p class="rp-title">{chip(number)}<span>{html.escape(text)}</span></p>')


def sentence(*texts: str) -> None:
    """Show sentences that may hold outside text."""
    st.html(f'<p class="rp-text">{_escaped(texts)}</p>')


def aside(*texts: str) -> None:
    """Show such sentences in small print."""
    st.html(f'<p class="rp-text rp-aside">{_escaped(texts)}</p>')


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Show a table of text that a screen reader can follow."""
    head = "".join(f'<th scope="col">{_escaped([heading])}</th>' for heading in headings)
    cells = ("".join(f"<td>{_escaped([cell])}</td>" for cell in row) for row in rows)
    body = "".join(f"<tr>{row}</tr>" for row in cells)
    st.html(f'<div class="rp-table" tabindex="0"><table><tr>{head}</tr>{body}</table></div>')


def _escaped(texts: Iterable[str]) -> str:
    return html.escape(" ".join(map(say, texts)))


def fact_list(facts: Iterable[tuple[str, str]]) -> None:
    """Show labelled figures."""
    items = "".join(
        f"<div><dt>{html.escape(say(label))}</dt><dd>{html.escape(say(value))}</dd></div>"
        for label, value in facts
    )
    st.html(f'<dl class="rp-facts">{items}</dl>')


def drop_down(label: str, labels: Mapping[str, str], **widget: Any) -> str:
    """Show a list of keys by their labels, and return the one chosen."""
    said = {key: say(text) for key, text in labels.items()}
    if "value" in widget:
        value = widget.pop("value")
        widget["index"] = None if value is None else list(said).index(value)
    chosen: str = st.selectbox(
        label, list(said), format_func=lambda key: said.get(key, ""), filter_mode=None, **widget
    )
    return chosen


def slider_ends(first: str) -> None:
    """Name the two ends of an alpha slider."""
    ends = "".join(f"<span>{html.escape(end)}</span>" for end in (first, tr("Network only")))
    st.html(f'<div class="rp-slider-ends">{ends}</div>')


def street_finder(
    town: Town, key: str, on_found: Callable[[int], None], *, offers: bool = True
) -> None:
    """Show "Find my street". The best match is picked at once, and it `offers` the next best."""

    def search() -> None:
        if matches := find_streets(town, st.session_state[key], count=1):
            on_found(matches[0].position)

    st.text_input(
        tr("Find my street"),
        key=key,
        placeholder=tr("Find my street"),
        icon=":material/search:",
        label_visibility="collapsed",
        max_chars=100,
        on_change=search,
    )
    if offers:
        other_matches(town, key, on_found)


def other_matches(town: Town, key: str, on_found: Callable[[int], None]) -> None:
    """Offer the streets that a search may also have meant, or say that it found none."""
    query = st.session_state.get(key, "")
    matches = find_streets(town, query, count=4) if query.strip() else None
    if matches == []:
        st.caption(tr("No street has a name like that. Try one word of it, or click the map."))
    elif matches and len(matches) > 1:
        street_buttons([(match.name, match.position) for match in matches], key, on_found)


def street_buttons(
    streets: Iterable[tuple[str, int]], key: str, on_pick: Callable[[int], None]
) -> None:
    """Show a row of streets to pick from, each a name and a position."""
    with st.container(horizontal=True, gap="xsmall"):
        for name, position in streets:
            st.button(
                in_markdown(name), key=f"{key}-{position}", on_click=on_pick, args=(position,)
            )
