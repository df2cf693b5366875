"""An install outside the checkout: `make test-install`, with `FROM=git` for a git URL."""

import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from tests.browser.driving import serving, settle

ROOT = Path(__file__).resolve().parents[2]
PAGES = {
    "alpha": ".rp-player",
    "": "iframe[title*='folium']",
    "data": "input[type=file]",
    "compare": ".rp-maps",
    "change": ".stAlert",
    "workshop": ".rp-map, iframe[title*='folium']",
    "lab": ".js-plotly-plot",
}


def uv(*words):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, words)], check=True)


@pytest.fixture
def installed(tmp_path):
    """The command of a read-only install, under a path with spaces and accents."""
    home = tmp_path / "Mairie de Vitré" / "outils"
    if os.environ.get("FROM") == "git":
        source = f"roadpart @ git+{ROOT.as_uri()}"
    else:
        uv("build", "--wheel", "--python", sys.executable, "--out-dir", tmp_path, ROOT)
        (source,) = tmp_path.glob("*.whl")
    uv("venv", "--python", sys.executable, home)
    uv("pip", "install", "--python", home, source)
    folders = [
        folder
        for folder in next(home.rglob("roadpart/_bundle")).parent.glob("**/")
        if folder.is_dir()
    ]
    for folder in folders:
        folder.chmod(stat.S_IREAD | stat.S_IEXEC)
    command = [
        shutil.which("roadpart", path=os.pathsep.join(str(home / n) for n in ("bin", "Scripts")))
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # root would write there all the same
        command = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override", *command]
    yield command
    for folder in folders:
        folder.chmod(stat.S_IRWXU)
    assert not [folder for folder in folders if (folder / "__pycache__").exists()]
    shutil.rmtree(home)


@pytest.mark.install
def test_an_install_opens_every_page_and_writes_a_report(installed, open_page, tmp_path):
    env = {
        "ROADPART_HOME": str(tmp_path / "mes données"),
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
    }
    with serving(command=[*installed, "--no-browser", "--port"], env=env) as server:
        for path, landmark in PAGES.items():
            page = open_page(f"{server.url}/{path}")
            page.locator(f"{landmark}, [data-testid=stException]").first.wait_for(state="attached")
            settle(page)
            assert page.title() == f"{(path or 'explore').title()} · roadpart"
            assert page.get_by_test_id("stException").all_inner_texts() == []
            page.goto("about:blank")
    report = tmp_path / "résumé du soir.html"
    subprocess.run(
        [*installed, "cluster", "--out", report], check=True, cwd=tmp_path, env=os.environ | env
    )
    assert "La Serena" in report.read_text(encoding="utf-8")
