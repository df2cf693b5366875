"""Write a file whole, or not at all."""

import os
import secrets
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from roadpart.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft's path, with the same suffix. The draft takes `path`'s place on success."""
    draft = path.parent / f".draft-{secrets.token_hex(6)}{path.suffix}"
    try:
        draft.touch()
        draft.unlink()
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError.tr(
            "{file}: it could not be written ({cause}). Any earlier file is unchanged. "
            "Check the folder and the free space, or choose another place.",
            file=str(path),
            cause=error.strerror or str(error),
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def written_bytes(name: str, write: Callable[[Path], object]) -> bytes:
    """Return what `write` puts in a file of this name, and leave no file behind."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name))
        return Path(folder, name).read_bytes()
