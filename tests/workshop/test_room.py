import socket
from types import SimpleNamespace

import psutil

from roadpart.workshop.room import guest_urls, room


def test_the_wifi_comes_before_addresses_that_phones_cannot_reach(monkeypatch):
    cards = {
        "lo": "127.0.0.1",
        "docker0": "172.17.0.1",
        "eth0": "10.0.0.2",
        "eth1": "169.254.3.4",
        "wlan0": "192.168.1.20",
    }
    listed = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in cards.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: listed)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {"eth0": SimpleNamespace(isup=False)})
    monkeypatch.setattr(room, "host", "0.0.0.0")
    monkeypatch.setattr(room, "port", 8501)
    hosts = ["192.168.1.20", "169.254.3.4", "172.17.0.1"]
    assert guest_urls() == [f"http://{host}:8501" for host in hosts]
