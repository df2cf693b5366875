"""The server that Streamlit runs in."""
