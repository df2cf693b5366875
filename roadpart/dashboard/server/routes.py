"""What the server hands out beside Streamlit: Leaflet, our scripts, and each town's lines."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from roadpart.dashboard.server import open_towns
from roadpart.town import Town
from roadpart.views.maps import scripts
from roadpart.views.maps.street_lines import packed_lines

# The browser takes these from the dashboard's own address, which a proxy may put under any path.
SCRIPT_URL = "roadpart/roadpart.js"
STYLE_URL = "roadpart/roadpart.css"


def geometry_url(town: Town) -> str:
    """Return the address of a town's lines."""
    return f"roadpart/streets/{open_towns.hold(town).link_key}.json"


def _serve_lines(request: Request) -> Response:
    town = open_towns.held(request.path_params["key"])
    if town is None:
        return Response(status_code=404)
    headers = {"Content-Encoding": "gzip", "Cache-Control": "private, max-age=3600"}
    return Response(packed_lines(town).body, media_type="application/json", headers=headers)


def routes(base: str) -> list[Route | Mount]:
    """Return our routes under a sub-path, or under ""."""
    return [
        Route(
            f"{base}/{SCRIPT_URL}",
            lambda _: Response(scripts.script(), media_type="text/javascript"),
        ),
        Route(f"{base}/{STYLE_URL}", lambda _: Response(scripts.style(), media_type="text/css")),
        Route(f"{base}/roadpart/streets/{{key}}.json", _serve_lines),
        Mount(f"{base}/roadpart/images", StaticFiles(directory=scripts.LEAFLET / "images")),
    ]
