import math

import pandas as pd
import pytest

from nkbr.report import tables, text, verdicts
from nkbr.report.mathml import mathml
from nkbr.results import estimates, merge, notice

NAN, INF = math.nan, math.inf


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        ((2.015, NAN, NAN, NAN), "reproduced"),
        ((2.1, NAN, NAN, NAN), "differs"),
        ((2.1, 0.06, NAN, NAN), "compatible"),
        ((2.1, 0.04, NAN, NAN), "differs"),
        ((10, 30, 1.2, INF), "compatible"),
        ((10, 30, 2.5, INF), "differs"),
        ((NAN, NAN, NAN, NAN), "differs"),
    ],
)
def test_verdict_rule(ours, verdict):
    assert verdicts.judge(2.0, 3, *ours)[0] == verdict


def test_a_number_not_run_carries_its_reason_and_the_full_sample():
    published = estimates("a", "paper", {"x": 1.0}).assign(table="1", decimals=1)
    results = merge(
        [
            {"estimates": estimates("a", "full", {"x": 3})},
            notice("not run", "No ipca.", "a", "paper"),
        ]
    )
    row = verdicts.replication(
        results, published, verdicts.Remarks([("a/paper/x", "A misprint.")], [], [])
    ).iloc[0]
    assert list(row[["verdict", "reason", "value_full_sample"]]) == [
        "not run",
        "No ipca. A misprint.",
        3,
    ]


def test_numbers_in_words():
    assert [text.number(x) for x in (0.5884, -128.07, 1000.0, NAN)] == [
        "0.588",
        "−128",
        "1000",
        "–",
    ]
    assert text.interval(1.17, INF) == "1.17 or more"
    assert [text.percent(x) for x in (0.999, 1, 0.001)] == ["over 99%", "100%", "under 1%"]


def test_text_stays_text(tmp_path):
    frame = pd.DataFrame({"name": ["=cmd()", r"\input{x} 5% & _"], "value": [-1.5, 2]})
    tables.write_csv(frame, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines()[1] == "'=cmd(),-1.5"
    source = tables.latex(tables.cells(frame), "two\nlines")
    assert r"\textbackslash{}input\{x\} 5\% \& \_" in source
    assert source.startswith("% two lines\n")
    formula = mathml(r"\href{javascript:x}{y} + \text{<script>}")
    assert "<script" not in formula
    assert "javascript" not in formula
