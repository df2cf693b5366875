"""The thresholds by which tables and traffic files are read."""

# --- How much of a table is looked at ---

# Rows that inference sees. A week of quarter hours is 672, so they cover some thirty sensors.
SAMPLE_ROWS = 20_000
# Files that the sample is drawn from, and how many of them are neighbours in name order. The
# files of one sensor, such as its two directions, are most often next to each other.
SAMPLE_FILES, SAMPLE_FILES_IN_A_RUN = 12, 4
# Rows that did not fit the schema, and are added to the sample for a second inference.
MISFIT_ROWS = 4_000
# Columns that are judged by their values. A wider table has a column a sensor or a time.
COLUMNS_JUDGED = 200
# Cells that show a column's form, such as dates. A prime, so that they are not all of one hour.
CELLS_FOR_FORM = 97
# Lines of title that may stand above a header, and the rows below them that show the data's form.
TITLE_ROWS, ROWS_BELOW_TITLE = 100, 20

# --- Headers ---

# A longer cell is a sentence, not the name of a column.
LONGEST_HEADER = 60
# A line with under this share of the table's width is a title, and is not weighed as a header.
TITLE_WIDTH = 0.5
# A full header names this share of the columns, and reaches this far across them.
HEADER_NAMED, HEADER_REACH = 0.6, 0.8
# A quoted cell that runs over more lines has lost its closing quote.
LINES_IN_A_CELL = 20
# JSON nested more deeply than this is a cell's content, not the structure of a table.
JSON_DEPTH = 6

# --- Times ---

# Outside these years, a date is a placeholder or a slip.
FIRST_YEAR, END_YEAR = 1980, 2100
# Excel's number for a day in 1954. A column of smaller numbers holds no dates.
FIRST_EXCEL_DAY = 20_000
# No zone is further from UTC, in hours.
FARTHEST_OFFSET = 14
# "07:00-08:00" is a range if the second time is at most this many hours after the first.
LONGEST_RANGE_HOURS = 4
# The share of a column's cells that must have a form, where the rest may be totals or slips.
MOST_CELLS = 0.9
# Fewer numbers than this under "interval" are lengths of time. More of them number the intervals.
FEWEST_NUMBERED_INTERVALS = 4
# The fewest headers that make a run of times ("08:00"), of numbered hours ("h8") and of weekdays.
FEWEST_TIME_HEADERS, FEWEST_HOUR_HEADERS, FEWEST_WEEKDAY_HEADERS = 4, 6, 5
# Rows keep a steady interval if this share of their gaps is the same.
STEADY_SHARE = 0.6
# A shorter gap between rows, in seconds, is a clock's jitter and no interval.
SHORTEST_GAP = 30
# Gaps under this many seconds are kept to the second. Longer ones are rounded to minutes.
GAP_IN_SECONDS = 50
# The gaps that show a sensor's own interval.
FEWEST_GAPS = 4
# The town's step is the one that this share of its sensors can fill.
STEP_QUANTILE = 0.9
# A count of more minutes says nothing of the hours within it.
LONGEST_SPREAD_COUNT = 180
# A count is spread over several slots if it is this many times as long as one.
COARSE_COUNT = 1.5
# Rows that lie this many days from all of a sensor's others are strays, if they are this few and
# the sensor has this many. A survey in another year has more rows than that.
STRAY_DAYS, STRAY_ROWS, ROWS_BESIDE_STRAYS = 180, 3, 20
# So is up to this share of its rows, this many days away: a clock was reset.
RESET_SHARE, RESET_DAYS = 0.2, 15 * 365

# --- Ids ---

# Whole numbers up to this are in any list, as row numbers, so they may match by chance.
SMALL_ID = 1_000
# An id of at most this many characters may be a piece of any name by chance.
SHORT_ID = 3
# Ids that number the rows of the streets are trusted if the traffic has this share of them.
ROW_NUMBERS_USED = 0.8
# A column whose header names no id is one only if this share of its values is known.
KNOWN_ID_SHARE = 0.3
# An id comes back at every time, so it has at most this many values for each row at one time.
IDS_PER_ROW_AT_ONCE = 1.5
# A table is a series of times, not a snapshot, if it has under this many sensors for each row.
SNAPSHOT_SHARE = 0.7
# More columns than this with unknown names are sensors, whether or not they rise by day.
FEW_COLUMNS = 4
# The inputs of one counter.
MOST_CHANNELS = 4
# GPS fixes with no trip have this many positions for each row; with an unnamed id, for each id.
MOVING_SHARE, POSITIONS_PER_TRIP = 0.5, 3

# --- Keys ---

# Above this share of rows that repeat a sensor and time, a whole column of the key is missing.
MANY_REPEATS = 0.1
# Under this share, or this number, repeats are slips, which any column tells apart by chance.
FEW_REPEATS, FEWEST_REPEATS = 0.01, 3
# Columns explain the repeats if they leave only this share of them.
REPEATS_LEFT = 0.1
# The most values in a column of lanes, classes or directions.
MOST_LABELS = 40
# Such a column has at most this many values for each row that shares a key. A measure has more.
LABELS_PER_REPEAT = 4
# Two files whose counts differ by less than this share are two exports of the same traffic.
SAME_TRAFFIC = 0.02
# The busier way of a street has under this many times the other's traffic, over whole days.
TWO_WAYS_RATIO = 2
# A lane with under this share of its street's traffic, such as one for parking, may lack rows.
NEGLIGIBLE_LANE = 0.02
# A street that lacks a lane for more than this share of its times gets a warning.
MOSTLY_MISSING = 0.5
# A sensor whose count can be this low also has times with none, which a file may leave out.
SOMETIMES_NONE = 2
# A table with this many counts of 1, and none of 0, leaves out the rows in which nothing passed.
ONES_WITHOUT_ZERO = 20
# Sensors on one street whose volumes differ by this factor do not see the same traffic.
UNLIKE_VOLUMES = 4

# --- Counts and speeds ---

# The hours that are day, and the hour at which night ends, for the test of a daytime peak.
DAY_HOURS, NIGHT_END, EVENING_START = (7, 19), 5, 18
# The least ratio of day to night that marks a count, and the most at which a column is flat.
BUSIER_BY_DAY, FLAT = 1.25, 1.05
# Speeds are lower by day, so a ratio under this marks them.
SLOWER_BY_DAY = 0.98
# A "speed" with this ratio of day to night, and this ratio of its 90th percentile to its 10th, is
# a count. Zeros on empty nights give a true speed the first, but not the second.
COUNT_PEAK, COUNT_RANGE = 2, 3
# A column that follows the time of day this closely only numbers its slots.
CLOCK_CORRELATION = 0.99
# A column of more values than this numbers the rows, if this share of its steps is 1.
FEWEST_ROW_NUMBERS, ROW_NUMBER_STEPS = 8, 0.8
# A running total falls in at most this share of its steps, as it restarts, and shows in this many.
RUNNING_TOTAL_FALLS, RUNNING_TOTAL_STEPS = 0.1, 20
# Two counts agree within this share, or by one vehicle above this many, since parts are rounded.
ROUNDING_SHARE, ROUNDED_ABOVE = 0.01, 20
# The columns and rows among which the parts of a total are sought.
MOST_PARTS, ROWS_FOR_PARTS = 40, 2_000
# A total is shown by this many times, at which the parts' shares vary by at least this much.
FEWEST_TOTAL_TIMES, SHARES_VARY = 4, 0.002
# Columns that make under this share of a total are only some of its parts.
PARTS_OF_MOST = 0.5
# A larger mean is the number of a vehicle, not a number of vehicles.
MOST_IN_A_ROW = 500_000
# A larger number is no measure of anything, and would overflow single precision in sums.
LARGEST_AMOUNT = 1e12
# So many different multiples of four do not come by chance: they are hourly rates.
MULTIPLES_NEEDED = 12
# The share of values that may be filled in or mistyped without changing what a column is.
ODD_VALUES = 0.1
# Mean speeds lie between these, in km/h, and at most this share of bare values may be higher.
SLOWEST_MEAN, FASTEST_MEAN, OVER_FASTEST = 15, 160, 0.02
# A row with a higher speed gets a warning. So does a town whose typical mean is above the second.
FASTEST_KMH, FASTEST_TYPICAL = 200, 135
# A shorter travel time, in seconds, is a zero: none was measured.
SHORTEST_TRAVEL = 0.001
# Classes of speed reach at least this far. Hours of the day never do.
FASTEST_CLASS = 25
# The width given to an open top class that has none before it, and the least width of a class.
OPEN_CLASS_WIDTH, NARROWEST_CLASS = 10, 5
# Classes are shares if they add up to 1 or 100, within this share.
SHARES_TOLERANCE = 0.03
# More different negative values than this are no codes: a temperature, or a radar's signed speed.
NEGATIVE_CODES = 5
# A number such as 9999 is a code for no data if it is this many times any other in its column,
# among at least this many others. From the third figure on, a code is long.
CODE_FACTOR, VALUES_BESIDE_CODES, LONG_CODE = 2, 100, 9_999
# A long code is compared with this quantile, since a row of sums may be higher still.
CODE_QUANTILE = 0.99

# --- One row a vehicle ---

# Seconds between rows: with a longer median, they are readings unless their headers say otherwise.
LONGEST_VEHICLE_GAP = 15 * 60
# Rows are a feed if this share of their gaps is within this share of the median.
FEED_SHARE, FEED_JITTER = 0.8, 0.1
# On a five-minute grid, vehicles share their times. Readings leave this share of gaps above zero.
GRID_GAPS = 0.45
# Random arrivals have gaps that spread by this share of their median, the longest 5 % aside.
RANDOM_SPREAD, GAP_QUANTILE = 0.6, 0.95
# Median gaps, in seconds, too short for any feed of readings, and too short for most.
DENSE_GAP, SHORT_GAP = 20, 60
# A longer silence, in hours, lies between two surveys.
SURVEY_BREAK = 6
# A silence in which this many vehicles were due is a counter that was off, not an empty street.
DUE_IN_AN_OUTAGE = 20
# A first or last hour is not whole if it is silent for this many seconds, with this many due.
SETTING_UP, DUE_WHILE_SETTING_UP = 600, 4

# --- Placing ---

# Sensors within this many metres of each other may be lanes of one site.
ONE_SITE_M = 30
# Ids are trusted if this share of the sensors lies within this many metres of its line.
AGREEING_SHARE, AGREEING_M = 0.8, 50
# The widest break in one street, as at a square, in metres.
STREET_BREAK_M = 100
# A junction's count lies within this many metres of it. An arm's bearing is taken over its last.
JUNCTION_M, ARM_M = 60, 40
# The nodes of one junction, as where dual carriageways cross, lie within this many metres.
JUNCTION_WIDTH_M = 25
# An approach lies within this many degrees of its compass point.
ARM_DEGREES = 60
# Directions numbered up to this are codes. Higher numbers are degrees.
DIRECTION_CODES = 12

# --- Telraam and GPS ---

# Telraam counts an hour as poor if the camera was up for less than this share of it.
LEAST_UPTIME = 0.5
# A street with people and no cars within this many hours of noon is closed, not dark.
MIDDAY_HOURS = 3
# A camera that reports between these hours stays up all night, though it cannot see.
DEEP_NIGHT = (0.5, 3.5)
# A direction with fewer passages shows single trips. With fewer trips, all directions do.
LEAST_PASSAGES, FEW_TRIPS = 5, 10

# --- The result ---

# Vehicles an hour that no direction of a road keeps up: six full lanes carry about 13,000.
IMPOSSIBLE_FLOW = 15_000
# Above this share of such directions the files were misread. Below it, some sensors failed.
IMPOSSIBLE_SHARE = 0.1
# The share by which the account of vehicles may be out, since counts are kept in single precision.
BALANCE_TOLERANCE = 1e-5
# A reason that costs more than this share of the rows or the vehicles gets a warning.
MANY_SKIPPED = 0.1
# The hours of the day that a town needs before its peak is judged.
HOURS_FOR_A_PEAK = 12
# A peak is this many times the median hour. One from 22:00 to 04:00 suggests a wrong time zone.
PEAK_FACTOR, LATE_HOUR, EARLY_HOUR = 1.2, 22, 4
# So does 04:00 above this many times 19:00, and above this share of the peak.
EARLY_OVER_EVENING, EARLY_OF_PEAK = 1.3, 0.3
# Surveys of up to this many days are short. This share of directions must gain by a weekday.
SHORT_SURVEY_DAYS, WORTH_A_WEEKDAY = 3, 0.15
