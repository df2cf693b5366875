"""Where roadpart keeps things."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Return the folder of what the user made: towns and workshop notes."""
    home = os.environ.get("ROADPART_HOME")
    return Path(home) if home else platformdirs.user_data_path("roadpart", appauthor=False)


def cache_folder() -> Path:
    """Return the folder of what can be computed or fetched again."""
    home = os.environ.get("ROADPART_HOME")
    return Path(home, "cache") if home else platformdirs.user_cache_path("roadpart", False)


def bundle_folder() -> Path:
    """Return the folder with `app.py`, `pages/` and `data/`, in a wheel or in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_bundle" if (package / "_bundle").is_dir() else package.parent
