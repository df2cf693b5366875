"""The stated limits. Past one, a `LimitError` names it."""

SEGMENTS = 250_000
CLUSTERS = 40
UPLOAD_BYTES = 2_000 * 2**20
UNPACKED_BYTES = 20 * 2**30
FILES_IN_ZIP = 20_000
NESTED_ARCHIVES = 3
