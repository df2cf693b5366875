"""The stated limits. Past one, a `LimitError` names it."""

SEGMENTS = 250_000
CLUSTERS = 40
UPLOAD_BYTES = 2_000 * 2**20
UNPACKED_BYTES = 20 * 2**30
FILES_IN_ZIP = 20_000
NESTED_ARCHIVES = 3
WHOLE_FILE_BYTES = 400 * 2**20  # JSON and workbooks of traffic, which are read whole
SENSORS = 500_000
GPS_FIXES = 20_000_000
NAME_LENGTH = 60
NOTE_LENGTH = 280
REMARKS_A_MINUTE = 10
