"""Check that every dependency has a wheel on each system and Python that we claim: `make wheels`.

It only asks the package index what there is. Nothing is installed or run.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent / "pyproject.toml"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
# Each has its name in uv, the oldest macOS, and its Pythons. The README says the same.
SYSTEMS = {
    "Windows": ("x86_64-pc-windows-msvc", "", PYTHONS),
    "Linux": ("x86_64-manylinux_2_28", "", PYTHONS),
    "Apple silicon, macOS 14": ("aarch64-apple-darwin", "14.0", PYTHONS),
    "Apple silicon, macOS 13": ("aarch64-apple-darwin", "13.0", PYTHONS[:2]),  # for pyproj
    "Intel Mac, macOS 13": ("x86_64-apple-darwin", "13.0", PYTHONS[:3]),  # for numba
}


def fault(system: str, python: str) -> str:
    """Return why the wheels do not resolve, or ""."""
    platform, macos, _ = SYSTEMS[system]
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", str(PROJECT)]
    command += ["--only-binary", ":all:", "--prerelease", "disallow"]
    command += ["--python-platform", platform, "--python-version", python]
    variables = os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {})
    done = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    return f"{system}, Python {python}: {done.stderr}" if done.returncode else ""


def main() -> None:
    """Exit with the faults, if there are any."""
    pairs = [(system, python) for system, (*_, pythons) in SYSTEMS.items() for python in pythons]
    with ThreadPoolExecutor(4) as pool:
        if faults := "".join(pool.map(lambda pair: fault(*pair), pairs)):
            sys.exit(faults)
    print(f"Wheels resolve for all {len(pairs)} systems and Pythons.")


if __name__ == "__main__":
    main()
