"""Is 03/04/2024 in March or in April? The other dates in the column may tell."""

from itertools import chain

import numpy as np

from roadpart.language import tr
from roadpart.traffic.cells.dates import depends_on_order, parse_time
from roadpart.traffic.cells.text import filled, is_text
from roadpart.traffic.choices import DATE_ORDERS
from roadpart.traffic.layout import Layout
from roadpart.traffic.tally import DAY_SECONDS


def find_date_order(layout: Layout, header: str) -> str:
    """Return the order that reads the most dates; among equals, the one that keeps them closest."""
    if layout.choices.date_order:
        return layout.choices.date_order
    first = filled(layout.sample[header]) if is_text(layout.sample[header]) else []
    example = next(filter(depends_on_order, first), None)
    if example is None:
        return "dmy"
    days: dict[str, set[float]] = {order: set() for order in DATE_ORDERS}
    for texts in chain([first], layout.all_texts(header)):
        # The clock plays no part, so one text for each date is enough.
        for text in {text[: _date_end(text)]: text for text in texts}.values():
            for order, found in days.items():
                if (wall := parse_time(text, order)[0]) > DAY_SECONDS:
                    found.add(wall // DAY_SECONDS)
        most = max(map(len, days.values()))
        orders = [order for order, found in days.items() if len(found) == most]
        # A year comes first with two figures only between hyphens.
        orders = [order for order in orders if order != "ymd" or "-" in example[:8]] or orders
        if len(orders) == 1 or not most:
            return _settle(layout, orders[0], example, sure=True)
    if all(days[order] == days[orders[0]] for order in orders) and most == 1:
        return _settle(layout, orders[0], example, sure=True)
    spans = {order: np.ptp(list(days[order])) for order in orders}
    closest = [order for order in orders if spans[order] == min(spans.values())]
    if len(closest) == 1 or "." in example[:3]:
        return _settle(layout, closest[0], example, sure=False)
    question = tr(
        "{file}: the date “{date}” could have its day or its month first. Choose the date order "
        "(--date-order dmy or --date-order mdy).",
        file=layout.name,
        date=example,
    )
    raise layout.ledger.ask("date_order", DATE_ORDERS, question)


def _date_end(text: str) -> int:
    return text.index(":") - 2 if ":" in text[6:] else len(text)


def _settle(layout: Layout, order: str, example: str, *, sure: bool) -> str:
    wall = parse_time(example, order)[0]
    if not np.isnan(wall):
        values = {
            "file": layout.name,
            "date": example,
            "day": str(np.datetime64(int(wall), "s"))[:10],
        }
        text = (
            tr("{file}: the date “{date}” is {day}.", **values)
            if sure
            else tr(
                "{file}: the date “{date}” was taken as {day} (year, month, day), which keeps the "
                "days closest together. If it is not, choose the date order (--date-order).",
                **values,
            )
        )
        layout.ledger.guess("date_order", order, DATE_ORDERS, text, sure=sure)
    return order
