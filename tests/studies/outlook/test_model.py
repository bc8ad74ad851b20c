"""The outlook's likelihood, estimator, forecasts and forecast test."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from dynare import needs_dynare, run_dynare, write_data

from nkbr.arrays import generator
from nkbr.estimate.inference.laplace import nearby_mode, normal_draws
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.sampling.nuts import glide
from nkbr.estimate.sampling.posterior import find_mode
from nkbr.paths import PIPELINE
from nkbr.studies.outlook import backtest, coverage, paths, responses, scenarios
from nkbr.studies.outlook.data import sources
from nkbr.studies.outlook.economy import WALKS
from nkbr.studies.outlook.names import RULE
from nkbr.studies.outlook.settings import Scenario

# Far from the priors' means, so that recovering them takes the data.
TRUTH = {"w_e": 0.25, "a2": 0.04, "a4": 0.3, "f1": 0.75, "rho_i": 0.8, "t3": 2.8, "b1": 0.8}
TRUTH |= {"b2": 0.5, "kappa": 0.6, "okun": 0.5, "e_pe.stderr": 0.2, "e_i.stderr": 0.25}


@pytest.fixture(scope="module")
def theta(economy):
    box = economy.known.box
    return np.array(list((box.named(box.start) | TRUTH).values()))


@needs_dynare
@pytest.mark.slow
def test_dynare_gives_the_same_likelihood(economy, theta, tmp_path):
    ours = economy.posterior.likelihood
    shared = {"box": ours.box, "scaled": ours.scaled, "unique": True}
    diffuse = Kalman(economy.model, ours.data, diffuse=True, **shared)
    values, lines = diffuse.parameters(theta), []
    text = (PIPELINE / "models/outlook.mod").read_text().partition("\nestimated_params;")[0]
    for name, value in ours.box.named(theta).items():
        shock = name.removesuffix(".stderr")
        lines += [
            f"shocks; var {shock}; stderr {value}; end;" if "." in name else f"{name}={value};"
        ]
    lines += ["estimated_params; b5, 0.5, 0, 1; end;", "heteroskedastic_shocks;"]
    for one in ours.scaled:
        periods, sizes = " ".join(str(t + 1) for t in one.periods), f" {values[one.factor]}"
        kind = "values" if one.absolute else "scales"
        lines.append(f"var {one.shock}; periods {periods}; {kind} {sizes * len(one.periods)};")
    options = "datafile=observations, mode_compute=0, diffuse_filter, heteroskedastic_filter"
    write_data(tmp_path, ours.observed, ours.data)
    collect = """[d, info, x, ~, M, o, oo, ep, bp, bounds] = dynare_estimation_init({}, ...
        'subject', [], M_, options_, oo_, estim_params_, bayestopt_);
        out = -dsge_likelihood(x, d, info, o, M, ep, bp, bounds, oo);"""
    theirs = run_dynare(
        "\n".join([text, *lines, f"end; estimation({options});"]), tmp_path, collect
    )
    assert diffuse.value(theta) == pytest.approx(theirs, abs=1e-5)
    # Dynare has no start like ours, which tends to its diffuse one but for a constant.
    wide = Kalman(economy.model, ours.data, walks=dict.fromkeys(WALKS, 1e3), **shared)
    rises = [one.value(theta) - one.value(ours.box.start) for one in (wide, diffuse)]
    assert rises[0] == pytest.approx(rises[1], abs=0.01)


@pytest.mark.slow
def test_known_parameters_and_states_are_recovered(economy, theta):
    world, rng = replace(economy, spec="gdp_growth"), generator(0, "recovery")
    data, truth = coverage.simulate(world, theta, rng)
    world = replace(world, data=data)
    mode = find_mode(world.posterior, rng, 0)
    draws = glide(world.posterior, mode, rng, 40, 120).draws
    scores = (draws.mean(axis=0) - theta) / draws.std(axis=0)
    assert np.abs(scores).max() < 3.5
    assert np.sqrt(np.mean(scores**2)) < 1.4
    box = world.known.box
    named = [box.names.index(name) for name in TRUTH]
    gain = np.abs(draws.mean(axis=0) - theta)[named] / np.abs(box.start - theta)[named]
    assert np.median(gain) < 0.35
    normal = normal_draws(world.posterior, nearby_mode(world.posterior, mode), rng, 120)
    assert np.median(normal.std(axis=0) / draws.std(axis=0)) == pytest.approx(1, abs=0.15)
    random, held = paths.simulated(world, draws[::6], 5, rng)[RULE], []
    for variable in ("gap", "neutral_rate", "anchor", "potential_growth"):
        true, drawn = truth[paths.PLAIN[variable]][0], random[variable][:, :-1]
        lower, upper = paths.band(drawn)
        held.append((lower <= true) & (true <= upper))
        if variable == "gap":
            assert np.corrcoef(true, drawn.mean(axis=0))[0, 1] > 0.9
    assert np.mean(held) > 0.75


@pytest.mark.parametrize("announced", [False, True])
def test_every_path_meets_its_scenario(economy, prepared, theta, announced):
    selic = {"2026Q4": 13, "2027Q2": 11}
    scenario = Scenario(selic=selic, brl_usd={"2026Q4": 6, "2027Q4": 6}, announced=announced)
    given, texts = scenarios.conditions("mine", scenario, prepared)
    dollars = economy.data.at["2026Q3", "brl_usd"] * np.exp(
        np.cumsum(given.path["de"] + economy.data["drift"]["2026Q4":].to_numpy()) / 400
    )
    np.testing.assert_allclose(dollars, [6] * 5 + [np.nan] * 7)
    cheap = scenarios.conditions("mine", scenario.model_copy(update={"brl_usd": None}), prepared)[0]
    plans = {"mine": given, "cheap": cheap}
    random = paths.simulated(economy, theta[None], 5, generator(0), plans)
    rates = paths.percent("selic", random["mine"]["selic"][:, -12:])
    np.testing.assert_allclose(rates[:, :3], [[13, 12, 11]] * 5)
    assert np.ptp(rates[:, 3]) > 0.1
    assert (random["mine"]["ipca_4q"][:, -9] > random["cheap"]["ipca_4q"][:, -9]).mean() > 0.5
    assert not texts


def test_quarters_that_a_scenario_cannot_set_are_named(prepared):
    texts = scenarios.conditions("old", Scenario(selic={"2025Q1": 9, "2040Q1": 9}), prepared)[1]
    assert "2025Q1 and 2040Q1" in texts[0]


def test_simulated_paths_centre_on_the_mean_and_keep_the_data(economy, theta):
    mean = paths.expected(economy, theta[None])[RULE]
    random = paths.simulated(economy, np.tile(theta, (20, 1)), 20, generator(0))[RULE]
    past = slice(3, economy.count("sample"))
    for variable in ("ipca_4q", "gdp_4q"):
        np.testing.assert_allclose(
            random[variable][0, past], economy.data[variable][past], atol=1e-6
        )
    assert random["ipca_4q"][:, past.stop].std() > 0.1  # the running quarter's last month
    for variable in ("ipca_4q", "selic", "gap"):
        ahead = random[variable][:, -9]
        assert abs(ahead.mean() - mean[variable][-9]) < 0.2 * ahead.std()


def test_a_depreciations_first_effect_is_that_of_the_equations(economy, theta):
    values = economy.known.box.named(theta) | {"w_a": 1.0, "c2": 0.1}  # expectations stay put
    found = responses.responses(economy, np.array([list(values.values())]), "depreciation")
    assert found["ipca_4q"][0, 0] == pytest.approx(100 * np.log(1.1) * (0.75 * 0.04 + 0.25 * 0.05))


def test_the_decomposition_leaves_little_unexplained(economy, theta):
    ipca = paths.expected(economy, theta[None])[RULE]["ipca_4q"]
    parts = responses.decomposition(economy, theta, ipca)
    assert parts.loc["2021Q4"].sum() == pytest.approx(10.06 - 3.75, abs=0.02)
    assert parts.loc["2025Q1":, responses.OTHER].abs().max() < 0.4


@pytest.mark.slow
def test_the_forecast_test_sees_no_future(builtin, study, economy):
    (series, design), releases = sources(builtin, study.design), builtin.panel("gdp_releases")
    origins = pd.PeriodIndex(["2016Q4", "2020Q3"], freq="Q")
    settings = study.backtest.model_copy(update={"refit": 1})

    def run(*given):
        rows = backtest.forecasts(*given[:2], economy.model, given[2], origins, settings, 1)
        return pd.DataFrame(rows).set_index("origin")

    def altered(one):  # all that came out after 31 December 2016
        first = {"gdp": "2016Q4", "selic": "2017-01", "brl_usd": "2017-01"}
        first |= {"focus_ipca_12m": "2017-01", "unemployment": "2016-11"}
        return one.where(one.index < first.get(one.name, "2016-12"), one * 1.1)

    late = releases["release"] > "2016-12-31"
    revised = releases.assign(value=releases["value"].mask(late, releases["value"] ** 1.1))
    other = {
        "targets": [
            one.model_copy(update={"target": 9.0}) if one.announced > "2016-12" else one
            for one in design.targets
        ],
        "crises": [design.crises[0], design.crises[1].model_copy(update={"start": "2017Q1"})],
    }
    changed = {name: altered(one) for name, one in series.items()}
    before, after = (
        run(series, releases, design),
        run(changed, revised, design.model_copy(update=other)),
    )
    pd.testing.assert_frame_equal(before.loc["2016Q4"], after.loc["2016Q4"], check_exact=True)
    assert (before.loc["2020Q3", "model"] != after.loc["2020Q3", "model"]).all()
