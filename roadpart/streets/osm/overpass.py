"""Fetch ways from Overpass through OSMnx.

Left alone, OSMnx retries a busy server for ever, takes a reply that Overpass broke off for a whole
one, and keeps its settings and its DNS patch for the life of the process.
"""

import socket
import threading
from typing import Any

from roadpart.streets.attributes.networks import ACCESS_TAGS, classes_to_read
from roadpart.streets.osm import services
from roadpart.streets.osm.services import ServiceCall

OVERPASS_URL = "https://overpass-api.de/api"
QUEUE_SECONDS = 15
"""How long Overpass may keep a query waiting before it starts work on it."""
_TRANSIT_SECONDS = 5
_WAY_TAGS = (
    *("highway", "name", "ref", "oneway", "oneway:bicycle", "junction", "maxspeed", "lanes"),
    *ACCESS_TAGS,
)
_settings_lock = threading.Lock()


def graph_in(polygon: Any, network: str, call: ServiceCall) -> Any:
    """Return the ways of a network's classes as a graph, each once; or None if there is none."""
    import osmnx as ox
    from osmnx._errors import InsufficientResponseError

    wanted = '["highway"~"^({})$"]["area"!~"yes"]'.format("|".join(classes_to_read(network)))
    turn = _Turn(call)
    turn.take()
    try:
        return ox.graph_from_polygon(
            polygon, custom_filter=wanted, simplify=False, retain_all=True, truncate_by_edge=True
        )
    except ValueError as error:
        # OSMnx raises the same error, with a cause, for a reply that is not JSON.
        nothing_sent = isinstance(error, InsufficientResponseError) and not error.__cause__
        if nothing_sent or services.osmnx_module_of(error) == "osmnx.truncate":
            return None
        raise
    finally:
        turn.give_up()


class _Turn:
    """One call's hold on OSMnx's settings, which are global.

    It lets go while a request is on its way, so that a download which was stopped, and still
    waits for a silent server, holds up no other.
    """

    def __init__(self, call: ServiceCall) -> None:
        self._call = call
        self._theirs: dict[str, Any] = {}
        self._look_up = socket.getaddrinfo

    def take(self) -> None:
        import osmnx as ox

        _settings_lock.acquire()
        ours = self._settings(ox.settings.requests_kwargs)
        self._theirs = {name: getattr(ox.settings, name) for name in ours}
        self._look_up = socket.getaddrinfo
        vars(ox.settings).update(ours)

    def give_up(self) -> None:
        import osmnx as ox

        if self._theirs:
            vars(ox.settings).update(self._theirs)
            socket.getaddrinfo, self._theirs = self._look_up, {}
            _settings_lock.release()

    def _settings(self, their_arguments: dict[str, Any]) -> dict[str, Any]:
        def before_sending(request: Any) -> Any:
            self._call.go_on()
            self.give_up()
            request.prepare_auth(their_arguments.get("auth"), request.url)
            return request

        def on_reply(response: Any, **_: Any) -> None:
            if not response.is_redirect:
                services.check_reply(response)
                self._call.go_on()
                self.take()

        work = self._call.patience.silence
        hooks = {"auth": before_sending, "hooks": {"response": on_reply}}
        return {
            "overpass_url": services.base_url(
                "ROADPART_OVERPASS_URL", OVERPASS_URL, "/interpreter"
            ),
            "overpass_settings": f"[out:json][timeout:{work}]",
            "requests_timeout": QUEUE_SECONDS + work + _TRANSIT_SECONDS,
            "requests_kwargs": their_arguments | hooks,
            "cache_folder": services.reply_folder(),
            "use_cache": True,
            "cache_only_mode": False,
            "http_user_agent": services.user_agent(),
            "http_referer": services.user_agent(),
            "doh_url_template": None,
            # Mirrors have no status page that OSMnx can read, and it then waits a minute.
            "overpass_rate_limit": False,
            "useful_tags_way": list(_WAY_TAGS),
            "all_oneway": True,  # which keeps each way's own one-way tag
        }
