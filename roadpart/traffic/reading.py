"""From traffic files to traffic on streets."""

from collections.abc import Sequence
from pathlib import Path

from roadpart.errors import InputError
from roadpart.language import tr
from roadpart.streets.locations import read_locations
from roadpart.streets.model import Streets
from roadpart.traffic.checks import checked
from roadpart.traffic.choices import Choices
from roadpart.traffic.delivery import Delivery, opened, recognise
from roadpart.traffic.fixes import read_traces
from roadpart.traffic.ledger import Ledger
from roadpart.traffic.model import Traffic
from roadpart.traffic.sensors.gathering import gather
from roadpart.traffic.sensors.keys import known_ids
from roadpart.traffic.sensors.placing import Site, place
from roadpart.traffic.sensors.spool import spool_in
from roadpart.traffic.sensors.summing import sum_up
from roadpart.traffic.tomtom import read_jobs


def read_traffic(
    streets: Streets, files: Sequence[Path], choices: Choices, locations: Path | None = None
) -> tuple[Streets, Traffic]:
    """Return the files' traffic, and the streets that it is on.

    These are the streets given, unless they were drawn in pieces whose ids the traffic has no use
    for. Then the pieces are joined.
    """
    ledger = Ledger()
    site = Site(streets, read_locations(locations) if locations else None, choices, ledger)
    with opened(files, choices, ledger) as delivery:
        recognise(delivery, streets, known_ids(*site.keys))
        if delivery.jobs:
            streets, traffic = read_jobs(site, delivery.jobs)
        elif delivery.readers:
            streets, traffic = _read_sensors(site, delivery)
        else:
            streets, traffic = read_traces(streets, delivery.traces, delivery.tracks, ledger)
    if traffic.directions.empty:
        raise InputError(
            tr(
                "{file}: its rows give no traffic on any street. Check that the streets cover "
                "the same area, and that trips are long enough to pass along one.",
                file=ledger.source,
            )
        )
    return streets, checked(traffic)


def _read_sensors(site: Site, delivery: Delivery) -> tuple[Streets, Traffic]:
    readers = delivery.readers
    with spool_in(delivery.scratch) as spool:
        sensors = gather(readers, spool, site.choices, site.ledger)
        streets, found = place(site, sensors, readers[0].layout.columns.get("id", ""))
        return streets, sum_up(readers, spool, sensors, found, streets, site.ledger)
