"""The room: whether phones can reach this server, at what address, and whether they may write."""

import ipaddress
import re
import socket
from collections.abc import Mapping
from dataclasses import dataclass

from roadpart.analysis.clusters import Clusters
from roadpart.storage import saved_towns
from roadpart.storage.saved_view import SavedView
from roadpart.town import Town

WILDCARDS = {"0.0.0.0", "::"}

# Containers, virtual machines and tunnels have addresses that no phone can reach.
_VIRTUAL = re.compile("docker|br-|veth|virbr|vmnet|vmware|vbox|virtualbox|u?tun|wg|tailscale")
GUEST_PATH = "/guest"


@dataclass
class Room:
    """What the server knows of its guests.

    Attributes
    ----------
    host
        The address that it listens on, or "" if that is localhost.
    base_path, url
        The sub-path that it is served under, such as "/roads", and its address behind a proxy.
    is_public
        Whether anyone may use the dashboard. Nothing that this computer stores is then shown.
    taking
        Whether phones may send names and notes.
    choice
        Which of the machine's addresses is on the screen.
    shown
        The clusters that the host last had on screen, and the names given to them.
    """

    host: str = ""
    port: int = 0
    base_path: str = ""
    url: str = ""
    is_public: bool = False
    taking: bool = False
    choice: int = 0
    shown: tuple[Clusters, Mapping[int, str]] | None = None


room = Room()


def remembered_view(town: Town) -> SavedView:
    """Return a town's names and settings: this computer's, or on a public server its file's."""
    return town.saved_view if room.is_public else saved_towns.with_its_view(town).saved_view


def url_of(host: str, port: int) -> str:
    """Return the address of a server.

    Examples
    --------
    >>> url_of("::1", 8501)
    'http://[::1]:8501'
    """
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def guest_urls() -> list[str]:
    """Return where phones may find us, likeliest first. No packet is sent to find out."""
    if not room.host:
        return []
    if room.url:
        return [room.url]
    hosts = _own_addresses() if room.host in WILDCARDS else [room.host]
    return [url_of(host, room.port) + room.base_path for host in hosts]


def _own_addresses() -> list[str]:
    import psutil

    down = {name for name, state in psutil.net_if_stats().items() if not state.isup}
    found = [
        (bool(_VIRTUAL.match(name.lower())), address.is_link_local, not address.is_private, address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name not in down and entry.family == socket.AF_INET
        if not (address := ipaddress.IPv4Address(entry.address)).is_loopback
    ]
    return [str(address) for *_, address in sorted(found)]
