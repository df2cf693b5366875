"""The address and the QR code that bring phones in. Neither holds the host's key."""

from html import escape

import streamlit as st

from roadpart.analysis.clusters import Clusters
from roadpart.dashboard.workshop.room import guest_urls, room
from roadpart.language import tr


def invitation(_: Clusters) -> None:
    """Show the code as large as the screen allows, with what to do."""
    urls = _urls()
    if not urls:
        st.info(tr("This computer is on no network yet. Join the Wi-Fi that the phones will use."))
        st.button(tr("Look again"))
        return
    steps = (
        escape(tr("Join the same Wi-Fi as this laptop.")),
        escape(tr("Point your camera at the code, or type this address:"))
        + f"<strong>{escape(urls[0])}</strong>",
        escape(tr("Find your street.")),
    )
    listed = "".join(f"<li>{step}</li>" for step in steps)
    st.html(f'<div class="ws-join">{_code(urls[0])}<ol>{listed}</ol></div>')
    if len(urls) > 1:
        st.button(tr("Phones cannot connect? Try another address"), type="tertiary", on_click=_turn)


def for_latecomers() -> None:
    """Keep the code one press away on every screen."""
    if urls := _urls():
        with st.popover(tr("Phones"), icon=":material/qr_code_2:"):
            st.html(
                f'<div class="ws-late">{_code(urls[0])}<strong>{escape(urls[0])}</strong></div>'
            )


def _urls() -> list[str]:
    urls = guest_urls()
    first = room.choice % len(urls) if urls else 0
    return urls[first:] + urls[:first]


def _turn() -> None:
    room.choice += 1


def _code(url: str) -> str:
    import segno

    picture = segno.make_qr(url, error="m").png_data_uri(scale=8, border=3)
    description = tr("QR code of {url}", url=url)
    return f'<img src="{picture}" alt="{escape(description)}">'
