"""How well a network holds together."""

from dataclasses import dataclass

from roadpart._support.thresholds.streets import (
    SCATTERED_FEWEST_PARTS,
    SCATTERED_LARGEST_SHARE,
    SCATTERED_SEGMENTS_A_PART,
)
from roadpart.streets.dual import components, largest_share
from roadpart.streets.model import Streets


@dataclass(frozen=True)
class Health:
    """A network's connected parts, and the share of its length that is in the largest."""

    segments: int
    parts: int
    largest_share: float

    @property
    def is_scattered(self) -> bool:
        """Whether these are separate dashes, like the lines of sensors, more than a network."""
        many_parts = max(SCATTERED_FEWEST_PARTS, self.segments / SCATTERED_SEGMENTS_A_PART)
        return self.parts >= many_parts and self.largest_share <= SCATTERED_LARGEST_SHARE


def health(streets: Streets) -> Health:
    """Measure a network."""
    segments = streets.segments
    return Health(len(segments), int(components(segments).max()) + 1, largest_share(segments))
