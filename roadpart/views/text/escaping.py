"""Keep outside text as text: in Markdown, in plots, in XML and in a file's name."""

import html
import re

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def file_stem(name: str) -> str:
    """Return a town's name, fit to begin a file's name on any system."""
    return re.sub(r"[\W_]+", "-", name.lower())[:60].strip("-") or "town"


def in_markdown(text: str) -> str:
    """Escape outside text, so that Markdown shows it as it is.

    Streamlit finds icons, emoji and links after unescaping, so a word joiner breaks those up.
    """
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text.replace("\n", " "))
    return re.sub(r"(\\:(?=[\w\\/+-]+\\:)|www(?=\\\.))", "\\1\u2060", escaped)


def in_plot(text: str) -> str:
    """Escape outside text, so that plotly sees no tag, template or formula in it."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def printable(text: str) -> str:
    """Replace the characters that XML forbids, of which one would spoil a whole file.

    Examples
    --------
    >>> printable("Quai" + chr(0) + "Nord")
    'Quai Nord'
    """
    return _NOT_IN_XML.sub(" ", text)
