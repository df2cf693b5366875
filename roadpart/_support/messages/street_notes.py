"""The notes and warnings in the account of a town's streets."""

from roadpart._support.messages.codes import Code


class StreetNote(Code):
    """What was done to the streets, or looks wrong in them."""

    FROM_OPENSTREETMAP = "The streets of {area} ({km2:,.1f} km²) come from OpenStreetMap."
    OTHER_PLACES = "Other places have this name. To get one, give its name in full: {places}."
    LARGE_DOWNLOAD = (
        "{area} covers {km2:,.0f} km², so its streets may take minutes to download. A radius round "
        "its centre is quicker, and so is an OpenStreetMap extract (.osm.pbf)."
    )
    CUT_AT_EDGE = (
        "{n:,} street runs out of the extract, and was cut at its edge.",
        "{n:,} streets run out of the extract, and were cut at its edge.",
    )
    LAYER_TAKEN = (
        "Of the file's layers, {taken} was read, and these were left out: {others}. To use "
        "another, name it (--sheet)."
    )
    SHEET_TAKEN = "{file} was read. To use another sheet, name it (--sheet)."
    RAGGED_ROWS = (
        "{n:,} row has more cells than headers, and was left out: line {line}.",
        "{n:,} rows have more cells than headers, and were left out, the first on line {line}.",
    )
    FIRST_PAGE_ONLY = (
        "{file} holds only the first {n:,} lines that its server has. Download the whole layer as "
        "a file."
    )
    ROWS_REPEAT_LINES = "Its {rows:,} rows repeat {n:,} lines. Each was taken once."
    PRODUCT = "The columns were read as {product}."
    UNKNOWN_ONE_WAY = (
        (
            "{n:,} line was taken as two-way, as its value in the column {column} is not known: "
            "{values}. Write yes, no or -1 (against the line), or choose another column "
            "(--street-column oneway=NAME)."
        ),
        (
            "{n:,} lines were taken as two-way, as their values in the column {column} are not "
            "known: {values}. Write yes, no or -1 (against the line), or choose another column "
            "(--street-column oneway=NAME)."
        ),
    )
    SIGNED_DIRECTIONS = (
        "The column {column} was read as 0 for two-way, 1 for one-way along the line and -1 for "
        "one-way against it."
    )
    FREE_FLOW_SPEED = "The free-flow speed ({column}) stands in for the limit."
    LIMITS_IN_MPH = (
        "The column {column} was read as mph, like the signs there. If it is km/h, say so "
        "(--street-column maxspeed_kmh=NAME)."
    )
    LENGTH_COLUMN = "Lengths are those of the column {column}."
    LENGTHS_IN_METRES = "The column {column} was read as metres."
    ROWS_WITH_NO_LINE = (
        "{n:,} row was left out, as it has no line.",
        "{n:,} rows were left out, as they have no line.",
    )
    NOT_FOR_CARS = (
        "{n:,} line was left out, as it is not a street for cars: {why}. {flag} keeps paths too.",
        (
            "{n:,} lines were left out, as they are not streets for cars: {why}. {flag} keeps "
            "paths too."
        ),
    )
    NOT_IN_NETWORK = "Lines left out, as not part of this network: {why}."
    ALL_LINES_KEPT = "None of the lines is in the chosen network, so all were kept."
    REPEATED_LINES = (
        "{n:,} line repeated another, and the two were taken as one street.",
        "{n:,} lines repeated others, and each was taken as one street with them.",
    )
    JUNCTION_COLUMNS_UNUSED = (
        "The columns {start} and {end} have blanks or disagree with the map, so junctions were "
        "found from where the lines end."
    )
    MENDED = (
        "The map was drawn with few junctions or none, so it was mended: lines were joined at "
        "{crossings:,} crossings, and across {gaps:,} gaps of up to {metres:.0f} m. A bridge was "
        "joined to the street under it, unless a column gives levels (--street-column level=NAME)."
    )
    LINES_JOINED = "{before:,} lines were joined into {after:,} segments between junctions."
    ISLANDS = (
        "{n:,} group of streets is cut off from the rest. It is tied to its nearest streets.",
        "{n:,} groups of streets are cut off from the rest. Each is tied to its nearest streets.",
    )
    AT_SEA_PERHAPS_SWAPPED = (
        "The streets lie at sea or on the ice, at latitude {lat:.2f} and longitude {lon:.2f}. The "
        "two may be swapped, which would put them in the time zone {zone}. If so, write the "
        "longitude first in the file."
    )
    AT_SEA = (
        "The streets lie at sea or on the ice, at latitude {lat:.2f} and longitude {lon:.2f}. "
        "Check the file's coordinate system (--crs), and that the two are not swapped."
    )
    LIMITS_BY_VALUES = (
        "The column {column} was read as the speed limit, since its values are those of signs. If "
        "it is not, choose another or none (--street-column maxspeed=NAME)."
    )
    COORDINATE_FORM = "In the column “{column}”, “{cell}” was read as {value:.6f}."
    UNREAD_SHAPES = (
        (
            "{file}, {row}: “{cell}” in the column “{column}” could not be read, so that row "
            "has no position."
        ),
        (
            "{file}: {n:,} rows have no position, as a cell could not be read. The first is "
            "“{cell}” in the column “{column}”, {row}."
        ),
    )
    COLUMNS_NOT_FOUND = "No street column was found for {missing}."
    COLUMNS_NOT_FOUND_AMONG = (
        "No street column was found for {missing}. To use one of these columns, name it "
        "(--street-column ROLE=NAME): {columns}."
    )

    # Parts of the notes above.
    LINE = "line {number}"
    RECORD = "record {number}"
    BOTH = "{first}, {second}"
    NO_NAME = "the name (streets are unnamed)"
    NO_CLASS = "the class (any line is taken for a street)"
    NO_LIMIT = "the speed limit (it stays unknown)"
    NO_ONE_WAY = "the one-way rule (every street is two-way)"
    NO_ONE_WAY_BUT_TWINS = "the one-way rule (a line is one-way unless another runs back along it)"
    NO_ONE_WAY_BUT_CLASSES = "the one-way rule (only motorways and roundabouts are one-way)"
