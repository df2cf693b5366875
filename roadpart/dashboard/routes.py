"""What the server hands out beside Streamlit: Leaflet, our scripts, and each town's lines."""

import gzip
import json
from functools import lru_cache

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from roadpart.dashboard import towns
from roadpart.town import Town
from roadpart.views import scripts
from roadpart.views.geometry import geometry

SCRIPT_URL = "/roadpart/roadpart.js"
STYLE_URL = "/roadpart/roadpart.css"


def geometry_url(town: Town) -> str:
    """Return the address of a town's lines."""
    return f"/roadpart/streets/{towns.hold(town).fingerprint}.json"


@lru_cache(maxsize=towns.KEPT)
def _packed_geometry(town: Town) -> bytes:
    """Return a town's lines as gzipped JSON."""
    return gzip.compress(json.dumps(geometry(town), separators=(",", ":")).encode(), 4)


def _streets(request: Request) -> Response:
    town = towns.held(request.path_params["fingerprint"])
    if town is None:
        return Response(status_code=404)
    headers = {"Content-Encoding": "gzip", "Cache-Control": "private, max-age=3600"}
    return Response(_packed_geometry(town), media_type="application/json", headers=headers)


ROUTES = [
    Route(SCRIPT_URL, lambda _: Response(scripts.script(), media_type="text/javascript")),
    Route(STYLE_URL, lambda _: Response(scripts.style(), media_type="text/css")),
    Route("/roadpart/streets/{fingerprint}.json", _streets),
    Mount("/roadpart/images", StaticFiles(directory=scripts.LEAFLET / "images")),
]
