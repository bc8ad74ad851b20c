import math

import pandas as pd
import pytest

from nkbr.report import claims, drawn, notices, scorecard, style, tables, text, verdicts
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


@pytest.mark.parametrize(
    ("published", "ours", "informative"),
    [
        (2.0, {"value": 2.2, "lower": 1.5, "upper": 2.6}, True),
        (2.0, {"value": 9.0, "lower": 1.5, "upper": INF}, False),
        (0.2, {"value": -0.1, "lower": -0.15, "upper": 0.3}, False),
        (0.2, {"value": 0.3, "std_error": 4.0}, False),
        (0.0, {"value": 0.0001}, False),
        (1.0, {"value": 1.0, "flag": "on its upper bound"}, False),
        (2.0, {"value": 5.0, "lower": 4.0, "upper": INF}, True),
    ],
)
def test_a_match_that_any_number_would_pass_is_uninformative(published, ours, informative):
    theirs = estimates("a", "paper", [{"quantity": "x", "value": published, "std_error": 0.2}])
    results = {"estimates": estimates("a", "paper", [{"quantity": "x", **ours}])}
    remarks = verdicts.Remarks([], [("a/.*", "test")], [])
    table = verdicts.replication(results, theirs.assign(table="1", decimals=2), remarks)
    row = table.iloc[0]
    assert row["informative"] == informative
    assert row["inside_published"] == (abs(ours["value"] - published) < 0.392)
    assert ("unexplained" in row["reason"]) == (row["verdict"] == "differs")
    (tally,) = scorecard.by_kind(table).to_dict("records")
    assert (tally["kind"], tally["uninformative"]) == ("Tests", int(not informative))
    assert tally[row["verdict"]] == int(informative)


@pytest.mark.parametrize(
    ("ends", "verdict"),
    [
        ((1.2, INF), "holds"),
        ((0.1, 0.9), "fails"),
        ((0.1, 8), "cannot tell"),
        ((NAN, NAN), "cannot tell"),
    ],
)
def test_a_claim_is_judged_by_its_whole_interval(ends, verdict):
    assert claims.by_interval(*ends, above=1, below=INF) == verdict


def test_a_claim_needs_a_high_probability_either_way():
    found = [claims.by_probability(p) for p in (0.96, 0.9, 0.1, 0.05, NAN)]
    assert found == ["holds", "cannot tell", "cannot tell", "fails", "cannot tell"]


def test_symbols_become_latex():
    frame = pd.DataFrame({"x": ["λ → “Δπ̂”", "Χ² of ω₁", "inflação 中"]})
    rows = tables.latex(tables.cells(frame), "").splitlines()[5:8]
    assert [row.removesuffix(r" \\") for row in rows] == [
        r"$\lambda$ $\rightarrow$ ``$\Delta$$\hat{\pi}$''",
        r"X\textsuperscript{2} of $\omega$\textsubscript{1}",
        "inflação {[}U+4E2D{]}",
    ]


def test_a_figures_numbers_are_those_that_were_drawn():
    figure, (top, bottom) = style.panels(2)
    days = style.dates(pd.period_range("2020Q1", periods=2, freq="Q"))
    top.plot(days, [1.5, 2.5], label="Gap")
    style.band(top, days, [1, 2], [3, 4], "Band")
    style.stacked(bottom, [0, 1], pd.DataFrame({"Demand": [1, -2], "Supply": [3, -4]}))
    rows = drawn.numbers(figure).set_index("series")
    assert rows.loc["Gap", ["x", "y"]].to_numpy().tolist() == [
        ["2020-01-01", 1.5],
        ["2020-04-01", 2.5],
    ]
    assert rows.loc["Band", ["lower", "upper"]].to_numpy().tolist() == [[1, 3], [2, 4]]
    assert list(rows.loc["Supply", "y"]) == [3, -4]


def test_a_chapter_names_the_substitutes_among_its_series():
    about = {"description": "Treasury bonds", "stand_in": True}
    manifest = {"series": {"pre_curve": about, "curve": about, "ipca": {"description": "IPCA"}}}
    (found,) = notices.stand_ins("ipca, pre_curve", manifest)
    assert found["text"] == "In place of pre_curve: Treasury bonds."
