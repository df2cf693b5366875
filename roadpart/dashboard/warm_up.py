"""Work out the first map while Streamlit and the browser are still loading."""

import threading
from contextlib import suppress
from importlib import import_module

from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.dashboard import towns
from roadpart.errors import RoadpartError
from roadpart.town import Town


def warm_up(town: Town | None) -> None:
    """Start on a town, or the demo, in the background. A page that wants the same work waits."""
    towns.start_with(town)
    threading.Thread(target=_prepare, daemon=True).start()


def _prepare() -> None:
    with suppress(RoadpartError):  # the page will meet the same error, and show it
        find_clusters(towns.starting_town(), Settings())
    import_module("folium")
    import_module("folium.plugins")
