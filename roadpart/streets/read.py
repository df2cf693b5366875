"""Streets from wherever the user has them."""

import os
from pathlib import Path
from typing import Any

from roadpart.streets.files import read_street_file
from roadpart.streets.model import Streets
from roadpart.streets.pieces import finish


def read_streets(source: Any, area: Any = None) -> Streets:
    """Read a file."""
    return finish(read_street_file(Path(os.fspath(source))))
