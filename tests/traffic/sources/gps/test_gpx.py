import contextlib
import random

import numpy as np
import pandas as pd
import pytest

from roadpart.errors import InputError
from roadpart.traffic.sources.gps import gpx
from roadpart.traffic.sources.gps.gpx import read_gpx

GPX = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="urn:example:garmin">
<metadata><time>2020-01-01T00:00:00Z</time></metadata>
<wpt lat="1" lon="2"><name>Dépôt</name></wpt>
<trk><name>Tournée</name><trkseg>
<trkpt lat="45.1" lon="3.25"><time>2024-03-04T08:00:00Z</time><speed>10</speed></trkpt>
<trkpt lat="45.2" lon="-3.5"><time>2024-03-04T09:00:15.5+01:00</time>
<extensions><g:TrackPointExtension><g:speed>5</g:speed></g:TrackPointExtension></extensions></trkpt>
</trkseg><trkseg>
<trkpt lat="north" lon="3"><time>04/03/2024 08:01</time></trkpt>
<trkpt lat="45,3" lon="3"><time>2024-03-04T08:02:00</time>
<extensions><speed>50</speed></extensions></trkpt>
</trkseg></trk></gpx>
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "round.gpx"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_gpx(path)

    return read


def test_track_points_become_fixes_and_bad_values_are_blank(read):
    fixes = read(GPX)
    assert pd.factorize(fixes["trip"])[0].tolist() == [0, 0, 1, 1]
    np.testing.assert_array_equal(fixes["lon"], [3.25, -3.5, 3, 3])
    np.testing.assert_array_equal(fixes["lat"], [45.1, 45.2, np.nan, 45.3])
    np.testing.assert_array_equal(fixes["speed"], [36, 18, np.nan, np.nan])
    seconds = (fixes["time"] - pd.Timestamp("2024-03-04 08:00Z")).dt.total_seconds()
    np.testing.assert_array_equal(seconds, [0, 15.5, np.nan, 120])
    assert fixes["line"].tolist() == [6, 7, 10, 11]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_the_encoding_and_the_chunks_do_not_matter(read, encoding, monkeypatch):
    expected = read(GPX)
    monkeypatch.setattr(gpx, "CHUNK_BYTES", 37)
    pd.testing.assert_frame_equal(read(GPX.encode(encoding)), expected)


def test_lines_are_counted_from_the_top_of_the_file(read):
    assert read("\n\n" + GPX)["line"].tolist() == [8, 9, 12, 13]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "damaged"),
        (GPX[:400], "cut short at line 7"),
        ('<gpx><rte><rtept lat="1" lon="2"/></rte></gpx>', "no track points"),
        ('<gpx><trk><trkpt lat="1" lon="2"/></trk></gpx>', "none of its points has a time"),
        ('<!DOCTYPE gpx [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><gpx>&b;</gpx>', "never needs"),
        ('<!DOCTYPE gpx [<!ENTITY a SYSTEM "round.gpx">]><gpx>&a;</gpx>', "never needs"),
        ("<a>" * 100, "never needs"),
    ],
)
def test_a_file_that_is_no_track_is_refused_by_name(read, content, cause):
    with pytest.raises(InputError, match=rf"round\.gpx: .*{cause}"):
        read(content)


def test_a_missing_file_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"gone\.gpx: it could not be read"):
        read_gpx(tmp_path / "gone.gpx")


def mutate(rng):
    content = bytearray(GPX.encode())
    scraps = [b"9" * 30, b"-", b"e999", b"\xff", b"\0", b"<trkpt/>", b"&#0;", b"nan", b"0000", b""]
    for _ in range(rng.randint(1, 3)):
        digits = [i for i, byte in enumerate(content) if chr(byte).isdigit()]
        at = rng.choice(digits) if rng.random() < 0.8 else rng.randrange(len(content))
        content[at : at + rng.randint(0, 4)] = rng.choice([*scraps, b"%d" % rng.randrange(9999)])
    return bytes(content)


def test_any_damage_gives_one_row_a_point_or_our_error(read):
    rng, survivors = random.Random(0), 0
    for _ in range(150):
        content = mutate(rng)
        with contextlib.suppress(InputError):
            assert len(read(content)) == content.count(b"<trkpt")
            survivors += 1
    assert survivors > 30
