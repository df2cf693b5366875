import json

from roadpart._support.messages.codes import code_of
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart.tables.model import Guess
from roadpart.traffic.report import Example, Report, Unplaced


def test_a_report_comes_back_from_json_with_its_codes():
    reason = Reason.DUPLICATE
    report = Report(
        sources=("a.csv",),
        rows_read=3,
        rows_used=2,
        rows_skipped={reason: 1},
        notes=(Note.INTERVAL(minutes=15),),
        examples=(Example(reason, "a.csv", 4, "a,1"),),
        guesses=(Guess("decimal", ",", (".",), reason, sure=False),),
        unplaced=(Unplaced("b", reason, 2, "POINT (1 2)"),),
    )
    back = Report.from_json(json.loads(json.dumps(report.to_json())) | {"newer": 1})
    assert back == report
    assert [code_of(one) for one in (*back.notes, *back.rows_skipped)] == [Note.INTERVAL, reason]
    assert back.skipped_in_english == {"exact duplicate": 1}
