import contextlib
import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import chdtri

from nkbr.config.load import load_config
from nkbr.data.builtin import make_builtin
from nkbr.data.importing import import_vintage
from nkbr.data.vintage import Vintage
from nkbr.errors import ConfigError
from nkbr.estimate.gmm.anderson_rubin import ConfidenceSet
from nkbr.model.model import load_model
from nkbr.paths import PIPELINE
from nkbr.report.compose import compose
from nkbr.report.lookup import Estimates
from nkbr.results import KEYS, estimates, merge, read_published, select
from nkbr.studies.phillips_curve import chapter, corrected, figures, size
from nkbr.studies.phillips_curve.cutoffs import shuffled
from nkbr.studies.phillips_curve.data import Sample, prepare
from nkbr.studies.phillips_curve.economy import Setting
from nkbr.studies.phillips_curve.equation import arrange
from nkbr.studies.phillips_curve.fit import Grid, estimate, runs, set_rows
from nkbr.studies.phillips_curve.settings import Design

MODEL = PIPELINE / "models" / "phillips_curve.mod"
DESIGN = Design(**load_config({})["phillips_curve"]["design"])
PUBLISHED = read_published(PIPELINE / "config/published/phillips_curve.csv")


def only(*families):
    return DESIGN.model_copy(update={"families": {k: DESIGN.families[k] for k in families}})


@pytest.fixture(scope="module")
def grid():
    return Grid.of(load_model(MODEL), 0.03)


@pytest.fixture(scope="module")
def builtin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vintages") / "builtin"
    make_builtin(folder)
    design = only("rational_mean", "survey_oil3")
    prepared = prepare(Vintage.open(folder), design, None)
    return design, merge([prepared, estimate(prepared, design, MODEL)])


@pytest.fixture(scope="module")
def reference(shared):
    frame = pd.read_csv(shared / "reference/phillips_curve_input.csv", index_col=0)
    return {name.replace("S", "survey"): values.to_numpy() for name, values in frame.items()}


def test_the_model_file_gives_the_papers_implied_parameters(grid):
    ours = pd.DataFrame(grid.parameters).set_index(["theta", "omega"])
    printed = PUBLISHED.pivot(index="spec", columns="quantity", values="value").dropna()
    ours = ours.loc[list(zip(printed["theta"], printed["omega"], strict=True))]
    assert len(printed) == 35
    np.testing.assert_allclose(ours["gamma_f"], printed["gamma_f"], atol=0.005)
    np.testing.assert_allclose(ours["gamma_b"], printed["gamma_b"], atol=0.01)
    np.testing.assert_allclose(ours["lambda"], printed["lambda"], atol=5e-5)
    np.testing.assert_allclose(ours["duration"], printed["duration"], rtol=0.002)


@pytest.mark.parametrize(
    ("cells", "flag", "note", "regions"),
    [
        ([], "empty set", "empty", 0),
        ([(10, 10), (10, 11), (11, 11)], "", "bounded", 1),
        ([(5, 5), (5, 20)], "set in 2 pieces", "2 pieces", 2),
        ([(32, 9)], "set touches the grid's edge (upper theta)", "at the edge", 1),
    ],
)
def test_each_kind_of_set_is_flagged_and_drawn_as_what_it_is(grid, cells, flag, note, regions):
    values = np.full((33, 33), 50.0)
    for cell in cells:
        values[cell] = 1.0
    found = ConfidenceSet(grid.axes, values.ravel(), 4)
    rows = set_rows(found, grid, "corrected.")
    fit = Estimates({"estimates": estimates("s", "full", rows)}, "s", "full")
    assert fit.flag("corrected.theta") == flag and np.isnan(fit["corrected.theta"]) == (not cells)
    drawn = runs(found).assign(spec="s", sample="full")
    (axes,) = figures.sets([fit], pd.DataFrame({"label": {"s": "Spec"}}), drawn, PUBLISHED).axes
    outlines = [c.get_paths()[0].to_polygons() for c in axes.collections if not c.filled]
    assert sum(map(len, outlines)) == regions
    assert axes.texts[0].get_text() == f"full: {note}"


def test_size_draws_do_not_depend_on_chunks(builtin):
    design, results = builtin

    def drawn(*chunks):
        parts = (size.draw(results, design, str(MODEL), ["rational_mean"], c, 1) for c in chunks)
        return merge(parts)["size_draws"]

    pd.testing.assert_frame_equal(drawn(range(5)), drawn(range(2), range(2, 5)))


@pytest.mark.slow
def test_builtin_runs_on_named_stand_ins_and_says_what_the_papers_sample_needs(builtin, tmp_path):
    design, results = builtin
    results = merge(
        [results, size.draw(results, design, str(MODEL), ["survey_oil3"], range(20), 1)]
    )
    sound = corrected.estimate(results, design, str(MODEL), 2, 1)
    results = merge([results, sound, size.summarise(results)])
    compose(chapter, results, PUBLISHED, "smoke", tmp_path)
    page = json.loads((tmp_path / "chapter.json").read_text())
    stand_ins = " ".join(n["text"] for n in page["notices"] if n["kind"] == "stand-in")
    assert "real_wage_bill" in stand_ins and "focus_ipca_12m" in stand_ins
    for text in [*page["answers"], *(claim["evidence"] for claim in page["claims"])]:
        assert ("stand-in" in text and "2012-01" in text) or text.startswith("Not run")
    assert len(page["answers"]) == 1 and len(page["claims"]) == 5
    verdicts = pd.read_parquet(tmp_path / "replication.parquet")
    assert verdicts["reason"].str.contains("nkbr data import pme_employed.csv").all()


def test_a_short_vintage_is_told_its_own_dates_and_no_future_ones(tmp_path):
    class Short(Vintage):
        def series(self, name):
            return super().series(name).loc[:"2014-12"]

    make_builtin(tmp_path / "builtin")
    notices = prepare(Short.open(tmp_path / "builtin"), only("rational_mean"), None)["notices"]
    (text,) = notices.loc[notices["sample"] == "full", "text"]
    assert "60 periods in common from 2012" in text and "to 2014-12" in text
    assert "2016" not in text and "2017" not in text


def test_every_published_number_is_one_that_a_spec_computes(builtin):
    specs = {f"{name}_{key}" for name, family in DESIGN.families.items() for key in family.sets}
    footnote = {f"survey_ic_br{months}_{key}" for months in (3, 6) for key in ("X3", "X5")}
    assert set(PUBLISHED["spec"]) == specs - footnote and footnote <= specs
    assert not PUBLISHED.duplicated(KEYS).any()
    ours = select(builtin[1]["estimates"], spec="rational_mean_X1")
    assert set(PUBLISHED["quantity"]) <= set(ours["quantity"])


def test_an_unknown_instrument_set_is_refused():
    wrong = {"design": {"families": {"survey_hp": {"sets": ["X7"]}}}}
    with pytest.raises(ConfigError, match=r"phillips_curve\.yaml.*X7"):
        load_config({"phillips_curve": wrong})


def test_the_check_values_on_the_reference_input(grid, reference):
    def inverted(expectations, key):
        return grid.invert(*arrange(reference, expectations, DESIGN.instruments[key]), 4)

    rational = inverted("rational", "X1")
    at = rational.statistics.reshape(33, 33)[[30, 24], [19, 9]]
    assert at == pytest.approx([1.60837025, 49.11218313], abs=1e-7)
    for found, best in [
        (rational, (0.99, 0.57, 0.8504)),
        (inverted("survey", "X1"), (0.69, 0.81, 0.7306)),
    ]:
        theta, omega = (grid.parameters[k][found.best] for k in ("theta", "omega"))
        assert (theta, omega, found.max_p) == pytest.approx(best, abs=5e-5)
    assert inverted("survey", "X5").pieces == 0


@pytest.mark.slow
def test_the_prepared_paper_sample_equals_the_reference_input(shared, reference, tmp_path):
    with contextlib.chdir(tmp_path):
        vintage = import_vintage([shared / "data/brazil-2026"], "real", say=lambda _: None)
        sample = Sample(vintage, DESIGN, "paper", None)
        found = sample.variables(DESIGN.families["survey_mean"], ["h", "pc", "wi"])
    frame = pd.DataFrame({name: values for name, (values, _) in found.items()})
    for name, values in reference.items():
        np.testing.assert_allclose(frame[name] - frame[name].mean(), values, atol=1e-6)


def test_the_wage_bill_is_used_as_the_nominal_series_that_it_is(tmp_path):
    make_builtin(tmp_path / "builtin")
    sample = Sample(Vintage.open(tmp_path / "builtin"), DESIGN, "full", None)
    share, wages = sample.cost("mean")[0], sample.labour[1]
    # Taken for a real series, it gives a share of 56 to 161 and wage inflation of 14.7%.
    assert (share.iloc[0], share.iloc[-1]) == pytest.approx((89, 114), abs=0.5)
    assert 88.5 < share.min() < share.max() < 117
    yearly = 100 * ((1 + wages / 100).prod() ** (12 / len(wages)) - 1)
    assert yearly == pytest.approx(8.5, abs=0.05)


def test_a_vintage_that_supports_no_spec_still_has_an_answer_and_every_claim(tmp_path):
    compose(chapter, estimate({}, only("rational_mean"), MODEL), PUBLISHED, "smoke", tmp_path)
    page = json.loads((tmp_path / "chapter.json").read_text())
    assert "no spec" in page["answers"][0]
    assert [claim["verdict"] for claim in page["claims"]] == ["cannot tell"] * 5


def test_footnote_12_deflates_the_change_over_its_whole_span(tmp_path):
    make_builtin(tmp_path / "builtin")
    vintage = Vintage.open(tmp_path / "builtin")
    real = vintage.series("ic_br") / (1 + vintage.series("ipca") / 100).cumprod()
    found = Sample(vintage, DESIGN, "full", None).commodities("ic_br", 6)[0]
    np.testing.assert_allclose(found, 100 * real.pct_change(6).loc[found.index], atol=1e-9)


@pytest.mark.parametrize(
    ("family", "key", "rate", "cutoff"),
    [
        ("rational_mean", "X1", 0.056, 9.7),
        ("rational_mean", "X5", 0.39, 51.7),
        ("survey_mean", "X5", 0.67, 66.2),
    ],
)
def test_the_chi_square_tests_size_on_the_reference_input(
    grid, reference, family, key, rate, cutoff
):
    kind, lags = DESIGN.families[family].expectations, DESIGN.instruments
    data = {k: v for k, v in reference.items() if k != "survey" or kind == "survey"}
    best = grid.invert(*arrange(data, kind, lags["X1"]), 4).best
    truth = {name: values[best] for name, values in grid.parameters.items()}
    setting = Setting.of(data, kind, {key: lags[key]})
    samples = shuffled(setting.economy(truth), np.random.default_rng(0), 4000, setting.months)
    found = setting.statistics(samples, truth, 4)[key]
    ours = (found > chdtri(sum(lags[key].values()), 0.05)).mean()
    assert ours == pytest.approx(rate, abs=3 * np.sqrt(rate * (1 - rate) * (1 / 1000 + 1 / 4000)))
    assert np.quantile(found, 0.95) == pytest.approx(cutoff, rel=0.06)
