"""What every page has: its language, its styles, its URL, and plain errors."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import Page

from roadpart.dashboard.state import read_url, tab, write_url
from roadpart.dashboard.work import show_problem, stoppable
from roadpart.errors import NO_MEMORY, RoadpartError
from roadpart.language import current_language, languages, tr, use_language

STATIC = Path(__file__).with_name("static")


def dress_page() -> None:
    """Read the URL, choose the language, and load the styles."""
    read_url()
    speak()
    icon = (STATIC / "icon.svg").read_text(encoding="utf-8")
    st.set_page_config(page_icon=icon, layout="wide")
    st.logo(icon)
    st.html(STATIC / "dashboard.css")


def speak() -> None:
    """Use this tab's language. Callbacks, fragments and downloads run on threads of their own."""
    use_language(tab().language or st.context.locale or "en")


def run_page(page: Page) -> None:
    """Run a page, with progress for whatever is slow and a message for whatever goes wrong."""
    st.set_page_config(page_title=f"{page.title} · roadpart")
    with st.container(key="language"):
        _language_switch()
    alerts = st.container(key="alerts")
    with stoppable():
        try:
            page.run()
        except RoadpartError as error:
            tab().problem = error
        except MemoryError:
            tab().problem = NO_MEMORY
    write_url()
    with alerts:
        show_problem()


def _language_switch() -> None:
    def switch() -> None:
        tab().language = st.session_state["language-switch"]

    st.session_state["language-switch"] = current_language()
    st.segmented_control(
        tr("Language"),
        languages(),
        format_func=str.upper,
        key="language-switch",
        on_change=switch,
        required=True,
        label_visibility="collapsed",
    )
