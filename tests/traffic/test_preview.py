from roadpart.traffic import preview as previews
from roadpart.traffic.preview import preview, template
from roadpart.traffic.read_options import ReadOptions
from tests.traffic.files import load, readings, streets, write


def test_a_preview_shows_rows_guesses_with_their_rivals_and_sensors_to_place(tmp_path):
    table = readings().replace("007", "new").assign(median_speed=30)
    seen = preview([write(tmp_path, table)], ReadOptions(), streets())
    assert seen.problem == ""
    assert seen.rows["count"].tolist() == table["count"][:20].astype(str).tolist()
    guesses = {guess.choice: guess for guess in seen.guesses}
    assert guesses["columns.speed"].alternatives == ("median_speed",)
    assert guesses["interval"].value == "60"
    assert [sensor.id for sensor in seen.unplaced] == ["new"]


def test_an_open_question_comes_with_the_rows_and_goes_once_answered(tmp_path):
    files = [write(tmp_path, readings("2024-04-03", periods=24), date_format="%d/%m/%Y %H:%M")]
    seen = preview(files, ReadOptions(), streets())
    assert "date_order" in seen.problem
    assert len(seen.rows) == 20
    assert [guess.choice for guess in seen.guesses if not guess.sure] == ["date_order"]
    assert preview(files, ReadOptions(date_order="dmy"), streets()).problem == ""


def test_first_rows_on_no_street_are_no_problem_while_more_may_follow(tmp_path, monkeypatch):
    files = [write(tmp_path, readings().assign(id="new", lane=range(288)))]
    assert "(places)" in preview(files, ReadOptions(), streets()).problem
    monkeypatch.setattr(previews, "ROWS_TRIED_FOR_A_WEEK", 10)
    assert preview(files, ReadOptions(), streets()).problem == ""


def test_the_template_loads_as_it_is(tmp_path):
    traffic = load(write(tmp_path, template(streets()))).traffic
    assert len(traffic.directions) == 4
    assert traffic.curves[0, 32] == 160
    assert traffic.report.warnings == traffic.report.examples == ()
