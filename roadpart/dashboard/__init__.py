"""Streamlit state, shared widgets and the server."""
