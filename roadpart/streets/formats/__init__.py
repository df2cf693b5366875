"""One module a file format. The tables in `roadpart.streets.files` list them."""
