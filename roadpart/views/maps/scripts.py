"""The scripts and styles that draw a town, and the way data reaches them."""

import base64
import gzip
import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from xstatic.pkg import leaflet

STATIC = Path(__file__).with_name("static")
LEAFLET = Path(leaflet.BASE_DIR)

_OURS = (
    *("elements", "streets", "names", "key", "map", "legend"),
    *("outline", "folium", "flow", "player", "grid"),
)


def script() -> str:
    """Return Leaflet and our scripts, in the order that they need."""
    paths = [LEAFLET / "leaflet.js", *(STATIC / f"{name}.js" for name in _OURS)]
    text = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    return text.replace("//# sourceMappingURL=leaflet.js.map", "")


def style() -> str:
    """Return Leaflet's styles and ours."""
    paths = LEAFLET / "leaflet.css", STATIC / "roadpart.css"
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def literal(data: Any) -> str:
    """Return a JavaScript expression for `data` that no template or HTML parser can misread.

    Examples
    --------
    >>> literal("</script>{{x}}")
    'roadpart.decode("Ijwvc2NyaXB0Pnt7eH19Ig==")'
    """
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return f'roadpart.decode("{base64.b64encode(text.encode()).decode()}")'


def byte_text(values: ArrayLike) -> str:
    """Return whole numbers under 256 as the text that `roadpart.bytes` reads."""
    return base64.b64encode(np.asarray(values).astype(np.uint8).tobytes()).decode()


@dataclass(frozen=True)
class Packed:
    """A reply, compressed once for the whole room, and a tag that changes with it."""

    body: bytes
    tag: str


def pack(text: str) -> Packed:
    """Compress a reply."""
    body = text.encode()
    return Packed(gzip.compress(body, 5), hashlib.sha256(body).hexdigest()[:16])


def pack_json(data: Any) -> Packed:
    """Compress data."""
    return pack(json.dumps(data, separators=(",", ":")))
