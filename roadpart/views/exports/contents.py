"""What an export is made from, and what every export says of itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import numpy as np

from roadpart._support.language import say, tr
from roadpart._support.threads import lazy
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.evaluate.stability import Confidence, confidence
from roadpart.town import Town
from roadpart.views.display import Display
from roadpart.views.text import descriptions, escaping, provenance, settings_text
from roadpart.views.text.checks.open_questions import question_lines
from roadpart.views.text.descriptions import Names, Summary, summarise
from roadpart.views.text.escaping import printable
from roadpart.views.text.explanations import explain_confidence
from roadpart.views.text.readings import readings_text
from roadpart.views.text.verdict import measured_text, too_thin, verdict

CONFIDENCE_UP_TO = 10_000  # clustered segments


@dataclass(frozen=True)
class ReportedRemark:
    """Something that was said in a workshop. All of it is shown as plain text.

    Attributes
    ----------
    kind
        What sort of remark it is, such as "Name". Remarks are grouped by it.
    subject
        The cluster or the street that it is about.
    settings
        The settings that were on screen then, as `provenance.describe` puts them.
    """

    kind: str
    subject: str
    text: str
    settings: str = ""


@dataclass(frozen=True, eq=False)
class Export:
    """A result, with all that goes out with it. Slow parts are computed once, when first needed.

    Attributes
    ----------
    confidence
        Whether to measure how sure the clusters are. None does, unless the town is very large.
    town_file
        The file that the town was read from, if there is one.
    """

    clusters: Clusters
    renamed: Names = field(default_factory=dict)
    confidence: bool | None = None
    town_file: str | None = None
    remarks: Sequence[ReportedRemark] = ()
    display: Display = field(default_factory=Display)

    @lazy
    def names(self) -> dict[int, str]:
        """Each cluster's name, by its number."""
        names = descriptions.cluster_names(self.clusters, self.renamed)
        return {number: printable(name) for number, name in names.items()}

    @lazy
    def summaries(self) -> dict[int, Summary]:
        """Each cluster's figures, by its number."""
        return summarise(self.clusters)

    @lazy
    def sure(self) -> Confidence | None:
        """How sure the clusters are, if that is wanted."""
        clustered = np.count_nonzero(self.clusters.numbers[~self.clusters.estimated])
        wanted = clustered <= CONFIDENCE_UP_TO if self.confidence is None else self.confidence
        return confidence(self.clusters) if wanted else None

    @property
    def how_sure(self) -> str:
        """What the trials showed, or how to have them made."""
        if self.sure is None:
            return tr("Confidence was not measured. Add --confidence to the command to have it.")
        return explain_confidence(self.sure)

    @property
    def credit(self) -> str:
        """Whom the streets and the traffic must be credited to, or ""."""
        return printable(self.clusters.town.credit)

    @property
    def stem(self) -> str:
        """The town's name, fit to begin a file's name on any system."""
        return escaping.file_stem(self.clusters.town.name)

    @property
    def method(self) -> str:
        """The method, alpha and k, and then any setting that is not the default."""
        settings = self.clusters.settings
        others = [
            {"true": name, "false": f"no-{name}"}.get(text, f"{name} {text}")
            for name, text in settings_text.to_text(settings).items()
            if name not in settings_text.ALWAYS
        ]
        return ", ".join([provenance.describe(settings), *others])

    @property
    def readings(self) -> str:
        """The mode and the dates, in words, or ""."""
        return readings_text(self.clusters.town, self.clusters.settings)

    @property
    def subtitle(self) -> str:
        """The mode and the dates, and how much was measured."""
        return " · ".join(filter(None, [self.readings, measured_text(self.clusters.town)]))

    @property
    def verdict(self) -> str:
        """How well the clusters hold, in a sentence, or ""."""
        return verdict(self.clusters, self.sure)

    @property
    def caveats(self) -> list[str]:
        """What a reader must know of how the clusters were made."""
        return [say(note) for note in (too_thin(self.clusters.town), *self.clusters.notes) if note]

    @property
    def about(self) -> list[str]:
        """The settings, the sources with their credit, the caveats and the open questions."""
        clusters = self.clusters
        made = tr(
            "Made by roadpart {version}: {settings}.",
            version=version("roadpart"),
            settings=self.method,
        )
        sources, questions = provenance.provenance(clusters.town), question_lines(clusters.town)
        return [printable(line) for line in (made, *sources, *self.caveats, *questions)]

    @lazy
    def source(self) -> str | None:
        """The town's file with no folder, or a name to save it under. The demo needs none."""
        return town_argument(self.clusters.town, self.town_file)

    def command(self, suffix: str) -> str:
        """Return the command that makes this export again."""
        names = {n: name for n, name in self.renamed.items() if n in self.names}
        out = f"{self.stem}-clusters{suffix}"
        line = settings_text.command(self.source, self.clusters.settings, names, out)
        line += "".join(f" --{name} {text}" for name, text in self.display.to_text().items())
        return line + {None: "", True: " --confidence", False: " --no-confidence"}[self.confidence]


def town_argument(town: Town, file: str | None, *, closure: bool = False) -> str | None:
    """Return how a command names a town, or None for the example that it takes by default."""
    from roadpart.storage import demo

    if file:
        name = Path(file).name
        return f"./{name}" if name.startswith("-") else name
    may_be_the_example = town.simulated and (town.name == demo.CLOSURE_NAME) == closure
    if may_be_the_example and town.link_key == demo.demo_town(closure=closure).link_key:
        return None
    return f"{escaping.file_stem(town.name)}.roadpart"
