import errno
import io
import json
import random
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import roadpart
from roadpart._support import language, progress
from roadpart._support.language import tr
from roadpart._support.messages import storing
from roadpart.errors import InputError
from roadpart.storage.town_file import is_town_file, read_town
from roadpart.streets.topology.pieces import join_pieces
from roadpart.town import Town
from roadpart.traffic.model import BINS, Traffic
from roadpart.traffic.report import Report
from tests.streets.shapes import streets_of


def small_town(name="Châteaubourg", slots=168):
    streets = streets_of([[(0, 0), (90, 0)], [(0, 50), (90, 50)]], id=["007", "8"], name=["É", ""])
    rng = np.random.default_rng(0)
    curves = rng.random((3, slots), np.float32)
    curves[0, :9] = np.nan
    directions = {"position": [0, 0, 1], "direction": [0, 1, 0], "source_id": ["007", "007", "8"]}
    report = Report(("a.csv",), 5, 3, {tr("No time"): 2}, notes=(tr("{n:,} rows", n=1200),))
    histograms = rng.dirichlet(np.ones(BINS), 3).astype(np.float32)
    traffic = Traffic(
        pd.DataFrame(directions), curves, 60, "flow", histograms, curves / 9, None, True, report
    )
    return Town(name, streets, traffic, "Europe/Paris")


@pytest.fixture
def saved(tmp_path):
    small_town().save(tmp_path / "town.roadpart")
    return tmp_path / "town.roadpart"


def rewrite(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


@pytest.mark.parametrize("slots", [168, 24, 0, None])
def test_a_town_comes_back_as_it_was_saved(tmp_path, slots):
    town = replace(small_town(), traffic=None) if slots is None else small_town(slots=slots)
    town.save(tmp_path / "town")
    back = Town(*read_town(tmp_path / "town"))
    assert (back.name, back.timezone, back.fingerprint) == (
        town.name,
        town.timezone,
        town.fingerprint,
    )
    pd.testing.assert_frame_equal(back.segments, town.segments)
    pd.testing.assert_frame_equal(back.streets.keys, town.streets.keys)
    assert getattr(back.traffic, "report", None) == getattr(town.traffic, "report", None)
    assert is_town_file(tmp_path / "town")


def test_notes_can_still_be_translated(saved):
    notes, written = read_town(saved)[1].notes, small_town().streets.notes
    assert list(map(storing.to_json, notes)) == list(map(storing.to_json, written))
    assert notes[-1].values == {"n": 1}


def test_the_version_1_example_opens_whole():
    """Never make this file again: it stands for the files that users have saved."""
    path = Path(__file__).parents[1] / "examples" / "town-v1.roadpart"
    town = roadpart.load_town(path)
    with zipfile.ZipFile(path) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        parts = {
            name.removesuffix(".parquet"): pd.read_parquet(io.BytesIO(archive.read(name)))
            for name in archive.namelist()
            if name.endswith(".parquet")
        }
    assert (manifest["version"], town.name, town.timezone) == (1, "La Serena", "America/Santiago")
    tables = {
        "segments": town.segments.to_wkb(),
        "keys": town.streets.keys,
        "directions": town.traffic.directions,
    }
    for name, stored in parts.items():
        if name in tables:
            pd.testing.assert_frame_equal(tables[name][stored.columns], stored)
        else:
            np.testing.assert_array_equal(getattr(town.traffic, name), np.stack(stored["values"]))
    assert town.streets.credit == manifest["streets"]["credit"]
    assert list(map(as_in_file_1, town.streets.notes)) == manifest["streets"]["notes"]
    for name, stored in manifest["traffic"]["report"].items():
        assert as_in_file_1(getattr(town.traffic.report, name)) == stored
    assert (town.simulated, town.traffic.weekly, town.traffic.quantity) == (True, True, "flow")


def as_in_file_1(value):
    if isinstance(value, language.Worded):
        values = {name: as_in_file_1(one) for name, one in value.values.items()}
        return {"template": value.template, "plural": value.plural, "values": values}
    if isinstance(value, dict | tuple):
        return [as_in_file_1(one) for one in (value.items() if isinstance(value, dict) else value)]
    return value


def test_other_programs_can_read_the_parts(saved):
    with zipfile.ZipFile(saved) as archive:
        segments = gpd.read_parquet(io.BytesIO(archive.read("segments.parquet")))
        curves = pd.read_parquet(io.BytesIO(archive.read("curves.parquet")))
    assert segments.equals(small_town().segments)
    np.testing.assert_array_equal(np.stack(curves["values"]), small_town().traffic.curves)


@pytest.mark.parametrize("share", [0.001, 0.01, 0.5, 0.999])
def test_a_cut_off_file_says_so(saved, share):
    saved.write_bytes(saved.read_bytes()[: int(share * saved.stat().st_size)])
    with pytest.raises(InputError, match="is cut off"):
        read_town(saved)


def test_a_foreign_file_says_so(saved):
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("manifest.json", "{}")
    for content in (saved.read_bytes(), b"id,count\n1,2\n"):
        saved.write_bytes(content)
        with pytest.raises(InputError, match="not a roadpart town file"):
            read_town(saved)


def test_a_newer_file_says_so(saved):
    rewrite(saved, "manifest.json", lambda _: json.dumps({"format": "roadpart-town", "version": 9}))
    with pytest.raises(InputError, match=r"newer version.*Upgrade"):
        read_town(saved)


@pytest.mark.parametrize(
    ("part", "change"),
    [
        (
            "directions.parquet",
            lambda b: pd.read_parquet(io.BytesIO(b)).assign(position=7).to_parquet(),
        ),
        ("curves.parquet", lambda b: pd.read_parquet(io.BytesIO(b)).head(2).to_parquet()),
        ("segments.parquet", lambda b: b[:-20]),
        ("manifest.json", lambda b: b.replace(b"Europe/Paris", b"Nowhere")),
        ("manifest.json", lambda b: b.replace(b'"step_minutes": 60', b'"step_minutes": 7')),
    ],
)
def test_parts_that_do_not_fit_together_are_damage(saved, part, change):
    rewrite(saved, part, change)
    with pytest.raises(InputError, match="is damaged"):
        read_town(saved)


def test_a_changed_byte_is_noticed_or_harmless(saved):
    whole, rng, expected = saved.read_bytes(), random.Random(0), small_town().fingerprint
    for _ in range(40):
        at = rng.randrange(len(whole))
        saved.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        try:
            town = Town(*read_town(saved))
        except InputError:
            continue
        assert town.fingerprint == expected


@pytest.mark.parametrize("room", [0, 3000, 9000])
def test_a_full_disk_leaves_the_old_file_whole(saved, monkeypatch, room):
    class SmallDisk(io.FileIO):
        def write(self, data):
            if self.tell() + len(data) > room:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    before, town = saved.read_bytes(), small_town("Another")
    with monkeypatch.context() as patch:
        patch.setattr(zipfile.io, "open", SmallDisk)
        with pytest.raises(InputError, match="No space left"):
            town.save(saved)
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])


def test_a_cancelled_save_leaves_only_the_old_file(saved):
    def listener(stage, share):
        if share:
            raise KeyboardInterrupt

    before, town = saved.read_bytes(), small_town("Another")
    with progress.listening(listener), pytest.raises(KeyboardInterrupt):
        town.save(saved)
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])


def test_a_killed_save_leaves_the_old_file_whole(saved):
    script = """
import pathlib, sys
from roadpart._support import progress
from roadpart.storage import town_file
path = pathlib.Path(sys.argv[1])
_, *town = town_file.read_town(path)
with progress.listening(lambda stage, share: share and (print(flush=True), input())):
    town_file.write_town(path, "Another", *town)
"""
    before, pipes = saved.read_bytes(), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, saved], **pipes) as saving:
        assert saving.stdout.readline()
        assert len(list(saved.parent.iterdir())) == 2
        saving.kill()
    assert saved.read_bytes() == before


@pytest.mark.parametrize("joined", [False, True])
def test_a_file_from_before_the_joined_entry_still_shows_that_lines_were_joined(saved, joined):
    def as_released(manifest):
        manifest = json.loads(manifest)
        del manifest["streets"]["joined"]
        return json.dumps(manifest)

    lines = [[(0, 0), (90, 0)], [(90, 0) if joined else (0, 50), (200, 50)]]
    Town("Two lines", join_pieces(streets_of(lines, id=["a", "b"])), None, "UTC").save(saved)
    assert read_town(saved)[1].joined == joined
    rewrite(saved, "manifest.json", as_released)
    assert read_town(saved)[1].joined == joined
