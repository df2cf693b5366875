"""Files that leave one question open, and one unit unsaid."""

from tests.traffic.published import build, counts

# "Intensidad" may be an hourly rate or a count. A steady 25 every quarter of an hour is one of:
AS_RATE, AS_COUNT = 25, 100
QUESTION = "could be the vehicles counted in 15 minutes, or an hourly rate"
FIGURES = (
    f"already hourly, which makes {AS_RATE} vehicles an hour",
    f"counts, which makes {AS_COUNT} vehicles an hour",
)


def doubtful_counts(ids="ABC", **shape):
    table = counts(ids, minutes=15, **shape).assign(count=AS_RATE)
    return table.rename(columns={"count": "Intensidad"})


def doubtful_town(folder, **options):
    """Write streets.csv and counts.csv in the folder, and load them."""
    return build(folder, doubtful_counts(days=options.pop("days", 7)), **options)
