"""One module a format. `FORMATS` in `roadpart.tables.read` lists them."""
