"""Navigation. Streamlit imports this once to make the server, then runs it for each visit."""

import streamlit as st

from roadpart._support.language import tr
from roadpart.dashboard.server.start import server_parts_from_environment
from roadpart.dashboard.shell import dress_page, run_page
from roadpart.workshop.room import room

if st.runtime.exists():
    dress_page()
    pages = [
        st.Page("pages/explore.py", title=tr("Explore"), default=True),
        st.Page("pages/alpha.py", title=tr("Alpha"), url_path="alpha"),
        st.Page("pages/compare.py", title=tr("Compare"), url_path="compare"),
        st.Page("pages/change.py", title=tr("Change"), url_path="change"),
        st.Page("pages/workshop.py", title=tr("Workshop"), url_path="workshop"),
        st.Page("pages/lab.py", title=tr("Lab"), url_path="lab"),
    ]
    if not room.is_public:  # It is the one page that reads files, saves and downloads.
        pages.insert(1, st.Page("pages/data.py", title=tr("Data"), url_path="data"))
    run_page(st.navigation(pages, position="top"))
else:
    app = st.App(__file__, **server_parts_from_environment())
