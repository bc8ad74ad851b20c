import contextlib
import re

import numpy as np
import pandas as pd
import pytest

from nkbr.arrays import generator
from nkbr.config.load import load_config
from nkbr.data.importing import import_vintage
from nkbr.errors import ConfigError
from nkbr.estimate.inference.smoothing import Smoother
from nkbr.estimate.sampling.priors import read_priors
from nkbr.estimate.sampling.runs import from_frame
from nkbr.model.model import load_model
from nkbr.model.solve.second_order import solve_second_order
from nkbr.paths import PIPELINE
from nkbr.results import read_published, select
from nkbr.studies.implicit_target.case import TargetCase
from nkbr.studies.implicit_target.data import prepare
from nkbr.studies.implicit_target.fit import run_chain, start
from nkbr.studies.implicit_target.settings import Filter, Sampler, Search, Spec, Study
from nkbr.studies.implicit_target.summary import summarise, target

FILE = PIPELINE / "models" / "implicit_target.mod"
PUBLISHED = read_published(PIPELINE / "config" / "published" / "implicit_target.csv")
AR1 = "kalman_ibc_br_ar1"
FILTER = Filter(proposal="smoothing", particles=32)


def settings(effort):
    return Study(**load_config({"effort": effort})["implicit_target"])


def simulated(model, rng, order, months=36):
    """A case whose sd_star comes from its prior, and its true target in log points."""
    priors, values = read_priors(model), dict(zip(model.values, model.point(), strict=False))
    fixed = {name: values[name] for name in [*priors, "real_rate", "first_target"]}
    del fixed["sd_star"]
    solution = solve_second_order(
        model, {"sd_star": float(priors["sd_star"].quantile(rng.random()))}
    )
    if order == 1:
        solution.quadratic[:], solution.risk[:] = 0, 0
    path = pd.DataFrame(
        solution.simulate(rng.normal(size=(1500 + months, 4))), columns=model.variables
    )
    shift = values["first_target"] + rng.normal() - path["target"].iloc[-months - 1]
    path = path.tail(months).set_axis(pd.period_range("2007-01", periods=months, freq="M"))
    path[["target", "inflation", "selic"]] += shift
    data = path[["inflation", "selic", "output"]] + rng.normal(0, [0.1, 0.1, 0.5], (months, 3))
    spec = Spec(order=order, fixed=fixed)
    return TargetCase("test", "paper", spec, model, data.assign(announced=4.5), 1.0), path["target"]


def chain(case, folder, seed, draws, paths):
    starts = start([case], FILTER, Search(starts=0, points=20), seed)
    sampler = Sampler(chains=1, particles=20, first_order=draws, second_order=draws, paths=paths)
    return run_chain([case], starts, FILTER, sampler, 0, seed, folder)


@pytest.mark.slow
@pytest.mark.parametrize(("order", "samples"), [(1, 30), (2, 16)])
def test_bands_cover_the_true_target_at_their_stated_rate(tmp_path, order, samples):
    model, rates = load_model(FILE), []
    for i in range(samples):
        case, truth = simulated(model, generator(1, order, i), order)
        chains = chain(case, tmp_path, i, {"burn": 10 * (order - 1), "keep": 40}, 20)
        paths = chains["paths.test.paper"].to_numpy()
        band, percent = target(paths, case.data["announced"])[0], 100 * np.expm1(truth / 100)
        half = truth.between(*np.quantile(paths, [0.25, 0.75], axis=0))
        rates.append([percent.between(band["lower"], band["upper"]).mean(), half.mean()])
    # A sample's months err together, so the samples give the simulation error.
    errors = np.maximum(np.std(rates, axis=0) / samples**0.5, 0.015)
    assert (np.abs(np.mean(rates, axis=0) - [0.95, 0.5]) < 3 * errors).all()
    assert (errors < 0.1).all()


def test_short_chains_are_flagged_on_every_number(tmp_path):
    case, _ = simulated(load_model(FILE), generator(2), 1)
    summary = summarise([case], chain(case, tmp_path, 2, {"burn": 0, "keep": 20}, 2))
    assert (summary["estimates"]["flag"] != "").all()
    assert summary["notices"]["text"].item().startswith("Do not cite")


def test_a_tempered_run_honours_burn_keep_and_steps(tmp_path):
    case, _ = simulated(load_model(FILE), generator(3), 1)

    def rounds(**draws):
        (run,) = from_frame(chain(case, tmp_path, 3, draws, 1)["runs.test.paper"])
        return run.draws.reshape(20, -1)

    whole = rounds(burn=0, keep=120)
    assert whole.shape == (20, 6)
    assert np.array_equal(rounds(burn=20, keep=40, steps=2), whole[:, [3, 5]])


def test_an_ar1_target_decays_and_starts_from_its_stationary_distribution():
    model = load_model(FILE)
    data = simulated(model, generator(4), 1)[0].data
    case = TargetCase("ar1", "paper", settings("paper").design.specs[AR1], model, data, 1.0)
    box = case.posterior.box
    values = box.named(box.start)
    assert (values["rho_star"], values["first_target"]) == (0.95, 4.5)
    paths = Smoother(case.likelihood, box.start).simulate(generator(4), 2000, 13)["target"]
    sd = 1200 * values["sd_star"] / np.sqrt(1 - 0.95**2)
    assert paths.std(axis=0) == pytest.approx(sd, rel=0.06)
    assert np.corrcoef(paths[:, 0], paths[:, 12])[0, 1] == pytest.approx(0.95**12, abs=0.05)


def test_a_model_file_without_the_targets_root_leaves_only_the_ar1_spec_out(tmp_path):
    text = re.sub(r".*\(long_name='persistence of the target'\)\n", "", FILE.read_text())
    text = re.sub(r"rho_star = 1;|\(1-rho_star\).*/1200 \+", "", text)
    (tmp_path / "old.mod").write_text(text)
    model, specs = load_model(tmp_path / "old.mod"), settings("paper").design.specs
    data = simulated(model, generator(5), 1)[0].data
    cases = [TargetCase(k, "paper", specs[k], model, data, 1.0) for k in (AR1, "kalman_ibc_br")]
    found = start(cases, FILTER, Search(starts=0, points=20), 5)
    assert "has no rho_star" in select(found["notices"], kind="not run", spec=AR1)["text"].item()
    assert "start.kalman_ibc_br.paper" in found


@pytest.mark.parametrize(
    ("change", "cure"),
    [
        ({"priors": {"rho_stra": ("beta", 0.9, 0.05)}}, "rho_star"),
        ({"priors": {"rho_star": ("beta", 2.0, 0.05)}}, "prior of 'rho_star'"),
        ({"fixed": {"sd_stra": 0.1}}, "sd_star"),
    ],
)
def test_a_bad_prior_or_value_is_refused(change, cure):
    case = TargetCase("bad", "paper", Spec(**change), load_model(FILE), pd.DataFrame(), 1.0)
    with pytest.raises(ConfigError, match=cure):
        _ = case.priors


def test_probabilities_are_of_the_mean_over_whole_windows():
    announced = pd.Series(4.0, pd.period_range("2008-01", "2010-06", freq="M"))
    paths = np.full((4, 30), 3.9)
    paths[0, 0], paths[1, 0], paths[2, 24:] = 7.0, 5.0, 9.0
    rows = {
        row["quantity"]: row["value"] for row in target(100 * np.log1p(paths / 100), announced)[1]
    }
    assert rows["above_2008_09"] == 0.25
    assert rows["target_latest"] == pytest.approx((3 * 3.9 + 9) / 4)
    assert "above_from_2011" not in rows


def test_the_papers_effort_runs_every_published_estimation_for_70_000_draws():
    study = settings("paper")
    for name in set(PUBLISHED["spec"]) - {"annual_ipca"}:
        assert study.design.specs[name].order == 2
        assert "paper" in study.design.specs[name].samples
    assert (study.sampler.second_order.burn, study.sampler.second_order.keep) == (20_000, 50_000)


def test_a_sample_before_the_first_announced_target_is_refused():
    with pytest.raises(ConfigError, match="'announced' must start by 1995"):
        load_config({"implicit_target": {"design": {"full_from": "1995-01"}}})


@pytest.fixture(scope="module")
def real(shared, tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("real")):
        vintage = import_vintage([shared / "data" / "brazil-2026"], "real", say=lambda _: None)
        design = settings("paper").design
        specs = {k: design.specs[k] for k in design.specs if re.search("(production|br|ed|ly)$", k)}
        return prepare(vintage, design.model_copy(update={"specs": specs}))


def test_real_data_covers_the_papers_samples_and_its_annual_inflation(real, shared):
    ours = real["estimates"].set_index("quantity")["value"]
    printed = select(PUBLISHED, spec="annual_ipca").set_index("quantity")["value"]
    assert ours[printed.index].to_numpy() == pytest.approx(printed.to_numpy(), abs=0.05)
    assert set(real["notices"]["kind"]) == {"stand-in"}
    data = select(real["data"], spec="particle_industrial_production", sample="paper")
    assert (str(data.index[0]), len(data)) == ("2000-01", 173)
    assert data["inflation"]["2002-12"] == pytest.approx(100 * np.log(1.1253), abs=0.01)
    assert list(data["announced"][["2000-12", "2001-01"]]) == [6, 4]
    folder = shared / "data" / "brazil-2026"
    index = pd.read_csv(folder / "industrial_production.csv", index_col="date")["value"]
    growth = [100 * np.log(index[f"{y}-01-01"] / index[f"{y - 1}-01-01"]) for y in (2009, 2010)]
    assert data["output"]["2010-01"] - data["output"]["2009-01"] == pytest.approx(
        np.diff(growth)[0]
    )


def test_the_anchored_data_starts_in_2004_and_its_trend_ignores_the_pandemic(real):
    data = select(real["data"], spec="kalman_anchored", sample="full")
    plain = select(real["data"], spec="kalman_ibc_br_monthly", sample="full")
    assert str(data.index[0]) == "2004-01"
    assert list(data.query("pandemic").index.astype(str)) == [f"2020-{m:02}" for m in range(3, 13)]
    assert data["focus"]["2025-01":"2025-03"].between(4.8, 5.6).all()
    assert data["output"]["2020-04"] < -12
    assert data["output"]["2020-02"] < plain["output"]["2020-02"] - 0.5


def test_the_search_finds_the_peak_that_lies_far_out_in_the_prior(real):
    specs = {
        "kalman_industrial_production": Spec(output="industrial_production", samples=["paper"])
    }
    (case,) = TargetCase.each(real, specs, str(FILE), target_sd=1.0)
    search = settings("default").search.model_copy(update={"starts": 0})
    found = start([case], FILTER, search, 0)["estimates"].set_index("quantity")["value"]
    box = case.posterior.box
    assert found["first_order_mode"] > case.posterior.climb(box.start, box.lower, box.upper)[1] + 10


def test_the_first_order_target_spans_what_an_earlier_fit_found(real, tmp_path):
    specs = {"kalman_ibc_br": Spec(samples=["paper"])}
    (case,) = TargetCase.each(real, specs, str(FILE), target_sd=1.0)
    paths = chain(case, tmp_path, 3, {"burn": 20, "keep": 100}, 100)[f"paths.{case.key}"]
    assert [paths.mean().min(), paths.mean().max()] == pytest.approx([2, 8.7], abs=0.5)
