"""One module a file format. The table in `containers` lists them."""
