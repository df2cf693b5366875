"""From a file to rows of cells, whatever they mean. One module a format."""
