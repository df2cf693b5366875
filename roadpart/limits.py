"""The stated limits. Past one, a `LimitError` names it."""

SEGMENTS = 250_000
CLUSTERS = 40
UPLOAD_BYTES = 2_000 * 2**20
UNPACKED_BYTES = 20 * 2**30
FILES_IN_ZIP = 20_000
NESTED_ARCHIVES = 3
WHOLE_FILE_BYTES = 400 * 2**20  # JSON and workbooks of traffic, which are read whole
COLUMNS = 10_000
HEADER_ROW = 10_000
SENSORS = 500_000
GPS_FIXES = 20_000_000
NAME_LENGTH = 60
NOTE_LENGTH = 280
REMARKS_A_MINUTE = 10

# A public dashboard
PUBLIC_CLUSTERS = 16
PUBLIC_VISITORS = 200  # connections at once
PUBLIC_MEMORY_MEGABYTES = 500  # of remembered results
SOLVES_A_MINUTE = 40  # for one visitor
SOLVES_AN_ADDRESS = 600  # a minute too. A whole hall may sit behind one router.
SOLVES_WAITING = 40
