"""The forecast test: the outlook as it would have been on the last day of each past quarter."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.var_model import VAR

from nkbr.arrays import Floats, generator
from nkbr.data.vintage import Vintage
from nkbr.estimate.inference.accuracy import diebold_mariano, mean_error
from nkbr.estimate.inference.laplace import nearby_mode, normal_draws
from nkbr.estimate.sampling.posterior import Mode, find_mode
from nkbr.estimate.search.optimise import CONVERGED
from nkbr.model.model import Model, load_model
from nkbr.prepare.frequency import log_rate
from nkbr.prepare.gaps import describe
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.outlook import paths, real_time
from nkbr.studies.outlook.data import FREE_SHARE, Series, design_of, observations, sources
from nkbr.studies.outlook.economy import Economy
from nkbr.studies.outlook.names import BASELINE, RULE, SAMPLE, UNOBSERVED
from nkbr.studies.outlook.settings import Backtest, Design

SHORTEST = 24  # quarters behind the first estimate
# Each tested forecast's name in the estimates, with its variable and its horizon in quarters.
TESTED = {
    "ipca_4q": ("ipca_4q", 4),
    "ipca_4q.ahead_8": ("ipca_4q", 8),
    "selic": ("selic", 4),
    "gdp_4q": ("gdp_4q", 4),
}
RIVALS = ["focus", "average", "random_walk", "mean", "var"]


def _var(data: pd.DataFrame) -> Floats:
    """IPCA over four quarters, by quarter ahead from the fourth, from a VAR with two lags."""
    inflation = FREE_SHARE * data["pf"] + (1 - FREE_SHARE) * data["pa"]
    values = pd.concat(
        [inflation, data["i"], data["de"], data["cycle"].ffill().shift()], axis=1
    ).dropna()
    ahead = VAR(values.to_numpy()).fit(2).forecast(values.to_numpy()[-2:], 8)[:, 0]
    return np.r_[[np.nan] * 4, np.convolve(ahead, np.ones(4) / 4, "valid")]


def _rivals(series: Series, data: pd.DataFrame) -> dict[str, dict[str, float]]:
    """Other forecasts of each tested variable, in the model's logarithms."""
    prices = {"random_walk": log_rate(series["ipca"]).iloc[-12:].sum(), "mean": data["ipca"].mean()}
    var, focus = _var(data), log_rate(series["focus_ipca_12m"]).iloc[-1]
    return {
        "ipca_4q": {**prices, "var": var[4], "focus": focus},
        "ipca_4q.ahead_8": {**prices, "var": var[8]},
        "selic": {"random_walk": log_rate(series["selic"]).iloc[-1], "mean": data["i"].mean()},
        "gdp_4q": {"random_walk": data["gdp_4q"].dropna().iloc[-1], "mean": 4 * data["dy"].mean()},
    }


def forecasts(
    series: Series,
    releases: pd.DataFrame | None,
    model: Model,
    design: Design,
    origins: pd.PeriodIndex,
    settings: Backtest,
    seed: int,
    x13: str | None = None,
) -> Iterator[dict[str, Any]]:
    """A row for each origin and tested forecast, in percent, from what was published by then.

    The central forecast is at the baseline's mode. The band pools normal approximations of the
    three posteriors. Each estimation starts from the one before, never from a later one.
    """
    economies: dict[str, Economy] = {}
    modes: dict[str, Mode] = {}
    thetas: dict[str, Floats] = {}
    # The data comes first, since in a first build another job is then compiling the filter.
    pasts = [
        (real_time.as_of(series, releases, k), real_time.design_at(design, k)) for k in origins
    ]
    frames = [observations(known, then, x13) for known, then in pasts]
    for number, origin in enumerate(origins):
        (known, then), data, random = pasts[number], frames[number], []
        for spec in UNOBSERVED:
            before = economies.get(spec)
            economy = before.on(data, then) if before else Economy(model, data, then, spec)
            economies[spec], rng = (
                economy,
                generator(seed, "outlook", "backtest", spec, str(origin)),
            )
            if not number % settings.refit:
                posterior = economy.posterior
                modes[spec] = (
                    nearby_mode(posterior, modes[spec]) if before else find_mode(posterior, rng, 0)
                )
                thetas[spec] = normal_draws(posterior, modes[spec], rng, settings.paths.draws)
                if spec == BASELINE:
                    centre = posterior.from_free(modes[spec].centre)[0]
            each = settings.paths.each
            random.append(paths.simulated(economy, thetas[spec], each, rng, history=False))
        mean = paths.expected(economies[BASELINE], centre[None])[RULE]
        pooled, rivals = paths.joined(one[RULE] for one in random), _rivals(known, data)
        peaked = all(mode.peaks[0].status == CONVERGED for mode in modes.values())
        for name, (variable, horizon) in TESTED.items():
            at = data.index.get_loc(origin + horizon)
            lower, upper = paths.band(pooled[variable][:, [at]])[:, 0]
            logs = {"model": mean[variable][at], "lower": lower, "upper": upper, **rivals[name]}
            values = {key: paths.percent(variable, value) for key, value in logs.items()}
            yield {"origin": origin, "forecast": name, "converged": peaked, **values}


def _scores(name: str, rows: pd.DataFrame, overlap: int, suffix: str) -> Iterator[dict[str, Any]]:
    def row(quantity: str, value: float, error: float = np.nan) -> dict[str, Any]:
        return {"quantity": f"{name}.{quantity}{suffix}", "value": value, "std_error": error}

    errors = rows[["model", *RIVALS]].dropna(axis=1).rsub(rows["actual"], axis=0)
    held = rows["actual"].between(rows["lower"], rows["upper"]).to_numpy(dtype=float)
    yield row("origins", len(rows))
    yield row("coverage_90", held.mean(), mean_error(held, overlap))
    for rival, misses in errors.items():
        yield row(f"rmse.{rival}", np.sqrt((misses**2).mean()))
        yield row(f"bias.{rival}", misses.mean(), mean_error(misses.to_numpy(), overlap))
        if rival != "model":
            test = diebold_mariano(errors["model"].to_numpy(), misses.to_numpy(), overlap)
            yield row(f"diebold_mariano.{rival}", test.statistic)
            yield row(f"p_value.{rival}", test.p_value)


def scored(record: pd.DataFrame, settings: Backtest) -> pd.DataFrame:
    """Estimates on all origins, on the ``early`` ones that chose the model, and on the ``late``."""
    rows: list[dict[str, Any]] = []
    for name, own in record.dropna(subset="actual").groupby("forecast", sort=False):
        # The origin's own quarter is not yet whole, so errors overlap for one more.
        overlap = -(-(TESTED[name][1] + 1) // settings.step)
        for suffix, part in {
            "": own,
            ".early": own[own["early"]],
            ".late": own[~own["early"]],
        }.items():
            rows += _scores(name, part, overlap, suffix) if len(part) else []
    return estimates(BASELINE, SAMPLE, rows)


def backtest(
    vintage: Vintage,
    prepared: Bundle,
    model_file: str,
    settings: Backtest,
    seed: int,
    x13: str | None = None,
) -> Bundle:
    """The ``record`` of forecasts and outcomes, and its scores as estimates."""
    if "data" not in prepared:
        return {}
    data = prepared["data"]
    first = max(pd.Period(settings.first), data.index[0] + SHORTEST)
    last = min(data["ipca_4q"].last_valid_index() - 4, data.index[data["stage"] == "sample"][-1])
    origins = pd.period_range(first, last)[:: settings.step]
    if origins.empty:
        text = f"The forecast test needs IPCA to {first + 4}. Use a longer vintage or sample."
        return notice("not run", text, BASELINE, SAMPLE)
    series, design = sources(vintage, design_of(prepared))
    releases = vintage.panel("gdp_releases") if vintage.has("gdp_releases") else None
    model = load_model(model_file)
    record = pd.DataFrame(forecasts(series, releases, model, design, origins, settings, seed, x13))
    outcomes = data.rename(columns={"i": "selic"}).where(data["i.error"] == 0)
    record["actual"] = [
        paths.percent(variable, outcomes[variable].get(origin + horizon, np.nan))
        for origin, (variable, horizon) in zip(
            record["origin"], record["forecast"].map(TESTED), strict=True
        )
    ]
    record["average"] = (record["model"] + record["focus"]) / 2
    record["early"] = record["origin"] <= pd.Period(settings.chosen_until)
    record["gdp_as_released"] = [real_time.has_release(releases, one) for one in record["origin"]]
    parts = [{"record": record, "estimates": scored(record, settings)}]
    if releases is None:
        text = f"The forecast test uses today's GDP. {vintage.cure('gdp_releases')}"
        parts.append(notice("stand-in", text, BASELINE, SAMPLE))
    if len(stuck := pd.PeriodIndex(record.loc[~record["converged"], "origin"].unique())):
        text = f"In the forecast test, a search stopped short of its peak for {describe(stuck)}."
        parts.append(notice("warning", text, BASELINE, SAMPLE))
    return merge(parts)
