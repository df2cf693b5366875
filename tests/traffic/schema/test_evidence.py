"""Columns are judged by their values as well as their names."""

import re

import numpy as np
import pandas as pd
import pytest

import roadpart
from tests.traffic.published import assert_gives, at, build, counts, mean_speed, measured, said

HOURLY, QUARTERS = counts(), counts(minutes=15)


@pytest.mark.parametrize(
    "headers",
    [
        "Zählstellennummer;Zeitstempel;Anzahl Fahrzeuge;Durchschnittsgeschwindigkeit",
        "Punto de aforo;Fecha y hora;Nº de vehículos;Velocidad media",
        "Telpunt;Tijdstip;Aantal voertuigen;Gemiddelde snelheid",
        "Postazione;Data e ora;Numero veicoli;Velocità media",
        "Posto;Data e hora;Quantidade de veículos;Velocidade média",
        "Capteur;Horodatage;Nombre de véhicules;Vitesse moyenne",
    ],
)
def test_the_usual_headers_of_each_language_need_no_guessing(tmp_path, headers):
    town = build(tmp_path, QUARTERS.set_axis(headers.split(";"), axis=1))
    assert_gives(town, QUARTERS, minutes=15)
    assert 44 < mean_speed(town, "Alder Road") < 50
    assert town.traffic.report.warnings == ()


def test_under_unknown_names_the_count_is_what_rises_by_day(tmp_path):
    table = HOURLY.assign(noise=np.arange(len(HOURLY)) % 7 * 500)[
        ["noise", "speed", "count", "time", "id"]
    ]
    town = build(tmp_path, table.set_axis(["Kohina", "Nopeus", "Määrä", "Aika", "Piste"], axis=1))
    assert_gives(town, HOURLY)
    assert "“Määrä” rises by day" in town.traffic.report.warnings[0]


def test_a_column_named_like_a_count_that_stays_flat_gives_way(tmp_path):
    town = build(
        tmp_path,
        HOURLY.rename(columns={"count": "Kfz"}).assign(Anzahl=4)[["id", "time", "Anzahl", "Kfz"]],
    )
    assert_gives(town, HOURLY)


def test_a_v_that_swells_by_day_is_a_volume_and_not_a_speed(tmp_path):
    town = build(tmp_path, HOURLY[["id", "time", "count"]].rename(columns={"count": "V"}))
    assert_gives(town, HOURLY)
    assert np.isnan(town.traffic.histograms).all()


@pytest.mark.parametrize(
    "names", ["Osa1 Osa2 Kaikki", "cars lorries Yhteensä", "count_a count_b count_c"]
)
def test_the_total_is_the_column_that_the_others_add_up_to(tmp_path, names):
    heavy = HOURLY["count"] // 7
    parts = dict(zip(names.split(), (HOURLY["count"] - heavy, heavy, HOURLY["count"]), strict=True))
    town = build(tmp_path, HOURLY[["id", "time"]].assign(**parts))
    assert_gives(town, HOURLY)
    assert town.traffic.report.warnings == ()


def test_classes_with_no_total_are_added_without_their_own_subtotal(tmp_path):
    table = HOURLY[["id", "time"]].assign(
        cars=HOURLY["count"], vans=3, hgvs_2_axle=1, hgvs_3_axle=2, all_hgvs=3, pedal_cycles=50
    )
    assert_gives(build(tmp_path, table), HOURLY.assign(count=HOURLY["count"] + 6))


@pytest.mark.parametrize("header", ["Flow", "Intensiteit", "Débit", "traffic"])
def test_multiples_of_four_are_an_hourly_rate(tmp_path, header):
    table = QUARTERS.assign(count=4 * QUARTERS["count"]).rename(columns={"count": header})
    assert_gives(build(tmp_path, table), QUARTERS, minutes=15)


@pytest.mark.parametrize("header", ["Flow", "Intensidad", "flow"])
def test_each_flag_that_a_doubt_offers_gives_the_figure_beside_it(tmp_path, header):
    table = QUARTERS.rename(columns={"count": header})
    (warning,) = build(tmp_path, table).traffic.report.warnings
    offers = re.findall(r'([\d,]+) vehicles an hour \(columns=\{"(\w+)"', warning)
    assert len(offers) == 2
    for figure, role in offers:
        town = build(tmp_path, table, columns={role: header})
        assert f"{town.traffic.curves.mean():,.0f}" == figure


def test_quarter_hours_that_run_to_24_00_name_their_ends(tmp_path):
    ends = QUARTERS["time"] + pd.Timedelta(minutes=15)
    clock = ends.dt.strftime("%H:%M").replace("00:00", "24:00")
    table = QUARTERS.assign(date=QUARTERS["time"].dt.date, time=clock)
    assert_gives(build(tmp_path, table), QUARTERS, minutes=15)
    assert_gives(
        build(tmp_path, QUARTERS.assign(time=ends), time_marks="end"), QUARTERS, minutes=15
    )


def test_a_speed_of_zero_in_moving_traffic_is_not_measured(tmp_path):
    town = build(tmp_path, HOURLY.assign(speed=np.resize([0, 46], len(HOURLY))))
    assert mean_speed(town, "Alder Road") == 47.5
    assert "speed of 0" in said(town)


def numbered(folder, street_column, traffic_column, **more):
    rows = [
        f"{n},Street {'ABCDEF'[n]},13.4,{52.5 + n / 500},13.402,{52.5 + n / 500}" for n in range(6)
    ]
    (folder / "streets.csv").write_text("\n".join([f"{street_column},name,x1,y1,x2,y2", *rows]))
    table = counts("12").rename(columns={"id": traffic_column})
    table.assign(
        **{name: table[traffic_column].map(values) for name, values in more.items()}
    ).to_csv(folder / "counts.csv", index=False)
    return folder / "streets.csv", folder / "counts.csv"


@pytest.mark.parametrize("column", ["FID", "OBJECTID"])
def test_small_numbers_do_not_join_to_row_numbers(tmp_path, column):
    files = numbered(tmp_path, column, "detector")
    with pytest.raises(roadpart.InputError, match="nothing shows that they mean the same streets"):
        roadpart.load_town(*files)
    assert measured(roadpart.load_town(*files, columns={"key": column})) == {"Street B", "Street C"}


def test_street_names_back_a_join_of_small_numbers_or_rule_it_out(tmp_path):
    agreeing = numbered(tmp_path, "FID", "site", street={"1": "STREET B", "2": "Street C"})
    assert roadpart.load_town(*agreeing).traffic.report.warnings == ()
    with pytest.raises(roadpart.InputError, match="nothing shows"):
        roadpart.load_town(
            *numbered(tmp_path, "id", "id", street={"1": "Street E", "2": "Street F"})
        )


def test_a_join_of_small_numbers_under_other_names_is_warned_of(tmp_path):
    assert (
        "small numbers"
        in roadpart.load_town(*numbered(tmp_path, "id", "sensor")).traffic.report.warnings[0]
    )
    assert roadpart.load_town(*numbered(tmp_path, "id", "id")).traffic.report.warnings == ()


def test_a_row_number_is_not_an_id(tmp_path):
    table = HOURLY.query("id == 'A'").assign(id=range(168))
    town = build(tmp_path, {"7.csv": table}, ids="578")
    assert (measured(town), at(town, "Birch Lane", 12)) == ({"Birch Lane"}, [HOURLY["count"][12]])


@pytest.mark.parametrize(
    "text",
    [
        "id,aadt,volume\nA,100,100\nB,200,200",
        "id,date,volume\nA,2025-03-03,100\nB,2025-03-04,200",
        "id,date,volume\n"
        + "".join(f"{i},{year}-01-01,900\n" for i in "AB" for year in (2021, 2022, 2023)),
    ],
)
def test_daily_means_are_refused_for_want_of_times_of_day(tmp_path, text):
    with pytest.raises(roadpart.InputError, match=r"counts\.csv.*times of day"):
        build(tmp_path, text)


def test_a_running_total_is_not_taken_for_counts(tmp_path):
    with pytest.raises(roadpart.InputError, match="running total"):
        build(tmp_path, HOURLY.assign(count=HOURLY.groupby("id")["count"].cumsum()))


def test_codes_far_above_every_value_mean_no_data(tmp_path):
    dead = HOURLY.index % 50 == 0
    town = build(
        tmp_path,
        HOURLY.assign(
            count=HOURLY["count"].mask(dead, 9999), speed=HOURLY["speed"].mask(dead, 255)
        ),
    )
    assert_gives(town, HOURLY[~dead])
    assert mean_speed(town, "Alder Road") < 50
    assert_gives(
        build(tmp_path, busy := HOURLY.assign(count=HOURLY["count"].mask(dead, 255))), busy
    )


def test_a_column_that_says_what_each_value_measures(tmp_path):
    town = build(tmp_path, HOURLY.melt(["id", "time"]))
    assert_gives(town, HOURLY)
    assert (45 < mean_speed(town, "Alder Road") < 50, town.traffic.report.warnings) == (True, ())


def test_unknown_columns_among_the_classes_are_asked_about(tmp_path):
    table = HOURLY[["id", "time"]].assign(
        cars=HOURLY["count"], **{"2 Axle Long": 3, "Other": HOURLY["count"] // 9}
    )
    assert (
        'columns={"count": "cars + 2 Axle Long + Other"}'
        in build(tmp_path, table).traffic.report.warnings[0]
    )
    town = build(tmp_path, table, columns={"count": "cars + 2 Axle Long + Other"})
    assert_gives(town, HOURLY.assign(count=table.iloc[:, 2:].sum(axis=1)))
