"""Debian's nginx on loopback, with HTTPS and the very lines that the manual gives."""

import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.browser.driving import PUBLIC_NAME, Server, wait_for_port

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "publishing.md"
CONFIG = """daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
  access_log off; {folders}
  server {{
    listen 127.0.0.1:{port} ssl; ssl_certificate site.crt; ssl_certificate_key site.key;
    {location}
  }}
}}"""


def manuals_location():
    return re.search(r"(?s)```nginx\n(.*?)```", MANUAL.read_text(encoding="utf-8"))[1]


@contextmanager
def nginx(folder, port, upstream, location=None):
    """Serve `upstream` on a port, and yield the public address with no path."""
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not (program and shutil.which("openssl")):
        pytest.skip("nginx or openssl is missing (apt install nginx-light openssl)")
    certify = "openssl req -x509 -newkey rsa:2048 -nodes -keyout site.key -out site.crt -subj"
    subprocess.run(
        [*certify.split(), f"/CN={PUBLIC_NAME}"], cwd=folder, check=True, capture_output=True
    )
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    text = CONFIG.format(
        folders=" ".join(f"{kind}_temp_path {kind};" for kind in kinds),
        port=port,
        location=(location or manuals_location()).replace("http://127.0.0.1:8501", upstream),
    )
    (folder / "nginx.conf").write_text(text)
    with (folder / "nginx.log").open("wb") as log:
        command = [program, "-e", "stderr", "-p", folder, "-c", folder / "nginx.conf"]
        process = subprocess.Popen(command, stdout=log, stderr=log)
    try:
        wait_for_port(Server("", process, folder / "nginx.log"), port)
        yield f"https://{PUBLIC_NAME}:{port}"
    finally:
        process.kill()
        process.wait()
