"""Rules for every test: a home of its own, loopback only, and no needless skipping in CI."""

import gc
import ipaddress
import os
import socket
from pathlib import Path

import pytest
from hypothesis import settings

from roadpart._support.language import as_argument, use_option_names

SHARED = Path(__file__).resolve().parent.parent / "shared" / "data"
NO_REAL_DATA = "the real data sets are not in ../shared/data"

# With a worker on every core, BLAS's spinning threads and frequent collections only take time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip(NO_REAL_DATA)
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROADPART_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("ROADPART_TILES", "none")
        yield Path(os.environ["ROADPART_HOME"])


@pytest.fixture(autouse=True)
def examples_write_elsewhere(request, monkeypatch):
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))


@pytest.fixture(autouse=True)
def options_named_for_python():
    """The command line names options by their flags from then on, so undo that."""
    yield
    use_option_names(as_argument)


def require_loopback(host):
    try:
        allowed = host in {"localhost", None} or ipaddress.ip_address(host).is_loopback
    except ValueError:
        allowed = False
    if not allowed:
        pytest.fail(f"a test tried to reach {host}")


@pytest.fixture(scope="session", autouse=True)
def loopback_only():
    connect, look_up = socket.socket.connect, socket.getaddrinfo

    def guarded_connect(self, address):
        if isinstance(address, tuple):
            require_loopback(address[0])
        return connect(self, address)

    def guarded_look_up(host, *args, **kwargs):
        require_loopback(host)
        return look_up(host, *args, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket.socket, "connect", guarded_connect)
        patch.setattr(socket, "getaddrinfo", guarded_look_up)
        yield


def fail_if_skipped_in_ci(report):
    """A clone with no real data may skip the tests that read it. Nothing else may skip."""
    if report.skipped and os.environ.get("CI") and NO_REAL_DATA not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_if_skipped_in_ci((yield))


@pytest.fixture(scope="session")
def aarhus_file(shared, tmp_path_factory):
    import roadpart

    folder, path = shared / "aarhus", tmp_path_factory.mktemp("aarhus") / "aarhus.roadpart"
    streets, traffic = folder / "streets.geojson", folder / "traffic.parquet"
    roadpart.load_town(streets, traffic, timezone="Europe/Copenhagen").save(path)
    return path
