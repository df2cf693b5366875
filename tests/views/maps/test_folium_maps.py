import base64
import re

import numpy as np
import pandas as pd

import roadpart
from tests.streets.shapes import frame_of
from tests.traffic.files import IDS, LINES


def test_dates_and_arrays_in_a_street_file_never_reach_the_map():
    frame = frame_of(
        LINES,
        id=IDS,
        name=["Mill Lane", None, "High Street"],
        surveyed=pd.date_range("1987-03-01", periods=3),
        widths=[np.array([3.5, 3.25])] * 3,
    )
    page = roadpart.cluster(roadpart.load_town(frame), k=2).explore().get_root().render()
    sent = b"".join(map(base64.b64decode, re.findall(r'roadpart\.decode\("(.*?)"\)', page)))
    assert b"Mill Lane" in sent
    assert b"1987-03" not in sent
