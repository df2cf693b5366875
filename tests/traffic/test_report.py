import json

from roadpart._support.language import Text, tr
from roadpart.tables.model import Guess
from roadpart.traffic.report import Example, Report, Unplaced


def test_a_report_comes_back_from_json_with_sentences_that_can_be_translated():
    reason = tr("exact duplicate")
    report = Report(
        sources=("a.csv",),
        rows_read=3,
        rows_used=2,
        rows_skipped={reason: 1},
        notes=(tr("{n:,} rows", n=1200),),
        examples=(Example(reason, "a.csv", 4, "a,1"),),
        guesses=(Guess("decimal", ",", (".",), reason, sure=False),),
        unplaced=(Unplaced("b", reason, 2, "POINT (1 2)"),),
    )
    back = Report.from_json(json.loads(json.dumps(report.to_json())) | {"newer": 1})
    assert back == report
    assert all(isinstance(text, Text) for text in (*back.notes, *back.rows_skipped))
    assert back.skipped_in_english == {"exact duplicate": 1}
