"""Every threshold of the search for faults, with its reason."""

# What is usual
LEAST_DAYS = 10  # of a sensor's own: two working weeks. Only spikes are looked for in fewer.
LEAST_SENSORS = 5  # for a median that says what the town did, and not what one street did
WORTH_NOTICE = 200  # vehicles too many or too few. Less hardly moves a typical week.
TIMES_USUAL = {"motor": 2.5, "heavy": 4, "bike": 6, "pedestrian": 10}  # what events and weather do

# Outages
SHORTEST_OUTAGE_HOURS = 1  # A level crossing or a delivery can hold up a street for less.
SURELY_MISSED = 30  # vehicles. So many do not all stay away by chance, even in groups.
ZEROS_CHANCE = 0.01  # by the sensor's own record. Likelier zeros must also be WORTH_NOTICE.
BRIEF_OUTAGE_HOURS = 2  # Less must also be WORTH_NOTICE: quiet evenings have such lulls.
HOURS_BESIDE = 3  # with traffic, on each side of a run. The nearest may be partly dead.
CLOSED_SHARE = 0.2  # of the usual traffic. A calmed street keeps more, and a closed one less.
HABIT_SHARE = 0.5  # of the weeks. What happens in most of them belongs to the typical week.
HABIT_TIMES = 2  # Once is no habit, however short the record.
LEAST_SHARE_TO_SCALE = 0.25  # of a day's usual traffic. A night alone says little of its day.

# Stuck counts
SHORTEST_STUCK_HOURS = 4  # Counts of up to three hours are spread evenly over their slots.
STUCK_CHANCE = 1e-6  # of so many repeats: one false alarm in a century of hourly counts
MOST_REPEATS = 0.5  # of the slots of days that vary. With more, repeating is what the source does.
LEAST_HOURS_TO_COMPARE = 6  # A day of fewer may be constant, or equal another, by chance.
LEAST_PEAK_TO_VARY = 10  # vehicles an hour. Smaller counts repeat by themselves.

# Spikes
BUSY_QUANTILE = 0.9  # of a sensor's flows: a busy hour that two spikes in one day do not move
LEAST_READINGS = 12  # with traffic, so that the quantile lies below two spikes
SPIKE_TIMES = 2  # times TIMES_USUAL, since one hour varies more than a day does
SHORT_RECORD_TIMES = 2  # times that again under LEAST_DAYS, where a weekly event is seen once
SPIKE_EXCESS = 500  # vehicles an hour. A diversion can send fewer down any lane.
LONGEST_SPIKE_HOURS = 3  # the longest count that is spread over slots
SPIKE_JUMP = 3  # times the readings on both sides. Real crowds build up and ebb away.
DAILY_BURST_SHARE = 1 / 3  # of the days. A school's gate is busy on half of a year's.
LARGEST_BURST = 5000  # vehicles an hour, or three full lanes: more than any school or works sends

# Absurd days
NORMAL_QUANTILE = 0.75  # of like days: a normal one even if the street was mostly closed
MOST_TIMES_MEDIAN = 20  # caps that quantile, for a sensor that is absurd on a quarter of its days
QUIET_DAY_FLOOR = 0.6  # of the median day, so that a Sunday as busy as a weekday is no fault
LASTING_DAYS = 14  # A rise that lasts longer is a change in the street.
WEEKEND_GAP_DAYS = 3  # from Friday to Monday, which does not end such a rise
TIMES_BUSIEST_SENSOR = 3  # No change in a street makes it so much busier than all the others.
NIGHT = (1, 5)  # the hours in which every street is quiet
BUSY_NIGHT_TIMES = 4  # the night's usual share of the day. A party night stays below it.
NIGHT_AS_DAY = 0.7  # of the day's mean flow. Real nights have under a third.
WHOLE_DAY_HOURS = 20  # A day with so many includes some of the night.
OPEN_SHARE = 0.5  # of the usual traffic. A street that is closed by day has an odd night too.
FASTEST_MEAN_KMH = 160  # No road's traffic averages more over a day,
FASTEST_TIMES = 1.3  # unless the sensor always reads about so much, which is a matter of units.
SPEED_JUMP_TIMES, SPEED_JUMP_KMH = 2, 60  # both over the usual: more than the end of a jam gives

# Sensors with no daily rhythm
COARSEST_RHYTHM_MINUTES = 180  # Longer slots average the peaks away.
RHYTHM_DAYS = 5  # whole ones, which a week's survey has
LEAST_RHYTHM = 0.2  # standard deviation of the mean day over its mean. Streets have about 0.6.
MOST_RHYTHM_NOISE = 0.25  # in the same unit. More noise than this could hide a rhythm.
