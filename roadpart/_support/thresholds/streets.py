"""The thresholds by which streets are read, each with its reason.

A name that ends in `_M` is in metres, and one that ends in `_SHARE` runs from 0 to 1.
"""

# Files and layers

ROWS_TO_FIND_SHAPES = 20
"""Filled cells tried in each column for WKT or GeoJSON. Parsing every cell of each is slow."""
ROWS_TO_RECOGNISE_PRODUCT = 5_000
"""Rows sampled for a product's own values, which are common enough to show in so many."""
LONGEST_HEADER = 60
"""Characters. A longer cell is a title or a remark, even if it mentions a latitude."""
DEEPEST_XML = 100
"""Nested elements. Real GML has about a dozen; far more would overflow the stack."""
SCRAMBLED_STEP_RATIO = 100
"""Coordinates read in the wrong number of dimensions mix their axes, and leap this much further."""
OFF_EARTH_SHARE = 0.1
"""Up to this share of rows may be typing slips or totals. More means another coordinate system."""
FEWEST_ROWS_A_REPEATED_LINE = 2
"""A table of readings gives each line at least this often. A map gives most of them once."""
FEWEST_TIMES_A_REPEATED_LINE = 1.5
"""Distinct times a line, on average, in a table of readings. A map's date of survey has one."""

# Columns

LONGEST_ID = 100
"""Characters. A column with longer cells holds descriptions or shapes."""
DISTINCT_ID_SHARE = 0.5
"""Distinct values that make a column a possible id. Both directions of a street may share one."""
NEARLY_BEST_ID_SHARE = 0.9
"""An id column this near to the fullest or most distinct one ties with it, and its name decides."""
OSM_CLASS_SHARE = 0.5
"""A column `highway` with more of OpenStreetMap's classes than this is OpenStreetMap's own."""
SIGN_STEP = 5
"""Speed limits are multiples of this, in km/h and in mph. Measured speeds seldom are."""
SIGN_LIKE_SHARE = 0.9
"""Values that must look like signs. The rest may be codes for an unknown limit, such as 99."""
HIGHEST_SIGN_MPH = 85
"""The highest limit that is signed in mph, in Texas."""
HIGHEST_SIGN_KMH = 140
"""The highest limit that is commonly signed in km/h, in Poland and Bulgaria."""
MOST_LEVELS = 13
"""Levels above or below the ground. A column with larger values holds heights or ranks."""
GROUND_LEVEL_SHARE = 1 / 3
"""Lines that must be on the ground for a column to hold levels, and not a drawing's layers."""
OVERTURE_RULE_SHARE = 0.5
"""A segment has one value of each tag, so a rule counts if it covers this much of its line."""

# Stated lengths, as multiples of the drawn ones

THOUSANDS_MARK_RATIO = 0.01
"""A length such as "1,011" that comes to less than this was written with a thousands mark."""
STATED_LENGTH_RATIO = 0.8
"""A road is no shorter than its drawing, so a column with a lower median is in another unit."""
ROUNDED_LENGTH_RATIO = 0.5
"""In kilometres or miles a short line's length may round to nothing. Its drawn one is taken."""
METRES_RATIOS = (0.9, 2.0)
"""The median of a column in metres, on straight lines. Roads bend, but feet would give 3.3."""
SHORTEST_M = 0.01
"""The least length of a segment, since the dual graph reads a weight of 0 as no link."""

# Junctions

VERTEX_DEGREES = 1e-7
"""Vertices this close, about a centimetre, are one. It is OpenStreetMap's own precision."""
SAME_END_M = 0.01
"""Ends this close are one point, when telling which way round a line is drawn."""
SNAP_M = 2.0
"""Ends this close are one junction: wider than a slip in drawing, and narrower than a lane."""
OVERSHOOT_M = 25.0
"""A dead end shorter than this, past a junction, is a line drawn too far and not a street."""
OVERSHOOT_SHARE = 1 / 4
"""The most of its line that an overshoot past a side street is, so that short streets stay."""
STUB_SHARE = 1 / 3
"""The same, past a crossing on a map that is being mended, which is drawn more roughly."""
THROUGH_ARMS_SUM = 0.999
"""Two arms run through a vertex if their unit vectors add to less: they are over 120° apart."""
STRAY_M = 100.0
"""An end this far from the others with its junction's id is not at that junction."""
STRAY_SHARE = 0.005
"""Stray ends allowed under names such as `start` and `end`, which may mean anything."""
STRAY_SHARE_IF_PLAINLY_NAMED = 0.25
"""The same under `from`, `u` or a chosen column. Even `from` may be a cross street's name."""
FEWEST_LINES_TO_JUDGE_JUNCTIONS = 30
"""A file with no more lines than this may be a sketch, so its plainly named junctions stand."""
LINES_A_JUNCTION = 500
"""The dual graph links every two segments of a junction, so a larger hub would fill the memory."""

# Lines that are one street

SAME_PLACE_DEGREES = 1e-6
"""Points this close, about 10 cm, are one place when lines are compared or put in order."""
SAME_PATH_M = 2.0
"""Opposite lines that stay this close are one street's two directions. Carriageways lie wider."""
SIDE_BY_SIDE_RATIO = 1.5
"""Two directions drawn side by side may part by this many times the gap between their ends."""
POINTS_TO_COMPARE_PATHS = 7
"""Points at which opposite lines are compared: enough to catch a detour in any sixth of them."""
MOST_PARALLEL_LINES = 16
"""Lines between two junctions that are tried as opposites, since the pairs grow as the square."""
TWINNED_SHARE = 0.75
"""If pairing leaves less than this of the lines, most have a twin: the file draws directions."""
WORTH_JOINING_SHARE = 0.2
"""Lines with ids stay as their author drew them, unless joining saves this share of them."""
LINES_A_SEGMENT = 3
"""About the most lines that merge into a segment, on average: Douala has 2.8."""

# Maps drawn with no junctions

GAP_M = 20.0
"""A line that stops this short of another was meant to meet it: the width of a main road."""
AHEAD_DEGREES = 75
"""A gap is closed only within this angle of the line's heading, and not to a street beside it."""
BROKEN_SHARE = 0.9
"""A network with less than this share of its length in one part may lack junctions."""
MENDED_SHARE = 0.8
"""Lines that make less than this even when mended are no network, and stay as they were drawn."""
FEWEST_FAULTS = 4
"""Fewer crossings and gaps than this are bridges and dead ends, however small the map."""
BRIDGES_A_JUNCTION = 2.0
"""Crossings that may be bridges, for each drawn junction, in a network that holds together."""
BRIDGES_A_JUNCTION_IF_BROKEN = 0.25
"""The same, with gaps, in a broken network, where they are likelier to be missing junctions."""
MOST_CROSSINGS_A_LINE = 50
"""Lines that cross more often than this, on average, are routes or flows and not streets."""

# Networks and areas

NEAREST_TIES = 3
"""An island is tied to this many segments, so that no single one decides all its distances."""
SCATTERED_FEWEST_PARTS = 3
"""A network in fewer parts than this is a town with an island, and not separate dashes."""
SCATTERED_SEGMENTS_A_PART = 4
"""The lines of sensors make parts of no more segments than this, on average."""
SCATTERED_LARGEST_SHARE = 0.5
"""With more of its length than this in one part, a network is not scattered."""
SENSOR_MARGIN_M = 600
"""How far beyond the outermost sensors their town reaches: a few blocks."""
NEVER_ASTRAY_M = 20_000
"""A sensor this near to the middle of the others is in their town, however close they lie."""
ASTRAY_RATIO = 5
"""Further out, it is a slip if it lies this many times as far as three quarters of them do."""
CROP_MARGIN_DEGREES = 0.02
"""Streets this far outside an area are read too: they decide the junctions on its edge."""
