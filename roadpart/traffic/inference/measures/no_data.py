"""Find the decimal mark and the codes for no data in the columns of measures."""

import numpy as np

from roadpart._support.messages.terms import Origin
from roadpart.traffic.inference.evidence import Evidence
from roadpart.traffic.schema.number_format import (
    NumberFormat,
    codes_among,
)


def find_number_format(evidence: Evidence, headers: list[str]) -> NumberFormat:
    """Return how these columns write their numbers.

    A code such as 9999 must be seen twice. A single one is left to the search for faults, unless
    the rows have no dates to search by.
    """
    draft = evidence.draft
    draft.find_decimal(headers)
    if (chosen := draft.options.no_data_codes) is not None:
        return NumberFormat(draft.decimal, dict.fromkeys(headers, chosen), chosen, True)
    timed, least_times = np.isfinite(evidence.times), 2 if evidence.clock.dated else 1
    columns = {header: values for header in headers if (values := draft.values(header)) is not None}
    codes = {h: tuple(codes_among(values[timed], least_times)) for h, values in columns.items()}
    seen = tuple(sorted(set().union(*codes.values())))
    if seen:
        draft.origins["no_data"] = Origin.FILE
    return NumberFormat(draft.decimal, codes, seen)
