"""The first release, unpacked from git, for benchmarks to run beside today's code."""

import io
import os
import subprocess
import tarfile
from pathlib import Path

COMMIT = "eb3d12b"
ROOT = Path(__file__).resolve().parents[1]


def environment(scratch: Path, *, released: bool) -> dict[str, str]:
    """Return the variables under which a process started in `scratch` imports one or the other."""
    folder = scratch / COMMIT
    if released and not folder.exists():
        archive = subprocess.run(
            ["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
    home = scratch / ("released-home" if released else "home")
    # Without cached bytecode, imports would take most of every wait.
    return os.environ | {
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPATH": str(folder if released else ROOT),
        "ROADPART_HOME": str(home),
    }
