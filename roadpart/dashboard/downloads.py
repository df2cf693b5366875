"""The Download menu."""

from roadpart.analysis.clusters import Clusters
from roadpart.views.wording import Names


def download_menu(clusters: Clusters, renamed: Names) -> None:
    """Offer each export. A file is made when its button is pressed."""
