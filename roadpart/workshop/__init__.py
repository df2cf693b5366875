"""A workshop's store, and the server that answers its guests. Nothing here uses Streamlit."""
