"""An estimated model: its tables, its forecasts, its figures and its report."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.errors import EstimationError
from nkbr.estimate.inference import moments, projection
from nkbr.estimate.inference.forecasting import Forecaster
from nkbr.estimate.inference.identification import identification
from nkbr.estimate.inference.intervals import Z95
from nkbr.estimate.inference.responses import response_bands
from nkbr.estimate.inference.smoothing import Smoother, positions
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.own.fit import Outcome
from nkbr.own.options import Options, whole
from nkbr.own.setup import far_means
from nkbr.results import estimates

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BAND_DRAWS = 400  # the most parameter draws behind a band
PATHS = 1200  # random paths behind a band
HORIZONS = (1, 4, 8, 40, math.inf)


def _long(levels: Mapping[str, Iterable[Any]], **columns: Any) -> pd.DataFrame:
    """Arrays whose axes are ``levels``, as a table with a row for each element."""
    index = pd.MultiIndex.from_product(
        [list(level) for level in levels.values()], names=list(levels)
    )
    shape = [len(level) for level in index.levels]
    values = {name: np.broadcast_to(array, shape).ravel() for name, array in columns.items()}
    return pd.DataFrame(values, index).reset_index()


def _band(draws: Any) -> dict[str, Any]:
    if len(draws) < 2:
        return {"lower": math.nan, "upper": math.nan}
    return dict(zip(("lower", "upper"), np.quantile(draws, [0.025, 0.975], axis=0), strict=True))


class Estimation:
    """What ``model.estimate`` returns. docs/own-models.md lists the public members.

    Under a posterior, results average over its draws. Otherwise they are at the estimate, and
    their bands take in the bootstrap's draws if there are any.
    """

    def __init__(
        self,
        likelihood: Kalman,
        data: pd.DataFrame,
        options: Options,
        outcome: Outcome,
        notes: list[str],
    ) -> None:
        self._likelihood, self._model, self._outcome = likelihood, likelihood.model, outcome
        self._horizon, self._seed = int(options.horizon or 0), options.seed
        self.method, self.data = str(options.method), data
        self.draws, self.peaks = outcome.draws, outcome.peaks
        self.identification = (
            identification(likelihood, outcome.theta)
            if len(outcome.theta)
            else pd.DataFrame(columns=["parameter", "identified", "effect", "own", "partner"])
        )
        lost = [row.parameter for row in self.identification.itertuples() if not row.identified]
        for row in outcome.rows:
            if row["quantity"] in lost:
                row["flag"] = "; ".join(filter(None, [row.get("flag"), "not identified"]))
        self.estimates = estimates(self.method, "data", outcome.rows)
        self.notes = list(dict.fromkeys([*notes, *outcome.notes, *self._warnings(lost)]))

    def _warnings(self, lost: list[str]) -> list[str]:
        fitted = Smoother(self._likelihood, self._outcome.theta)
        said = far_means(self._likelihood, fitted.linear.means)
        if lost:
            said.append(
                f"Not identified at the estimate: {', '.join(lost)}. Calibrate one, or observe"
                " more."
            )
        if fitted.unanchored:
            said.append(
                f"No observation fixes the level of {', '.join(fitted.unanchored)}, so their"
                " smoothed values and forecasts have an arbitrary level, and too narrow a band."
            )
        return said

    def __repr__(self) -> str:
        table = self.parameters.to_string(float_format="{:.5g}".format)
        return "\n".join([f"{self._model.file}, method {self.method}", table, *self.notes])

    @property
    def parameters(self) -> pd.DataFrame:
        """The rows of `estimates` that are parameters, by name."""
        table = self.estimates.set_index("quantity").drop(columns=["spec", "sample"])
        return table.loc[self._likelihood.box.names].rename_axis("parameter")

    @cached_property
    def _draws(self) -> list[Floats]:
        every = self.draws.to_numpy(dtype=float)
        some = every[np.linspace(0, len(every) - 1, min(len(every), BAND_DRAWS)).astype(int)]
        return [one for one in np.ascontiguousarray(some) if self._likelihood.value(one) > -np.inf]

    @property
    def _centres(self) -> list[Floats]:
        """The parameters over which a central result is averaged."""
        return self._draws if self.method == "bayes" else [self._outcome.theta]

    def _periods(self, ahead: int = 0) -> pd.Index:
        """The sample's dates and those after it; numbers from 1 if the dates are not regular."""
        if isinstance(self.data.index, pd.PeriodIndex):
            return pd.period_range(self.data.index[0], periods=len(self.data) + ahead)
        return pd.RangeIndex(1, len(self.data) + ahead + 1)

    def _paths(self, centre: Any, draw: Any, label: str) -> tuple[Floats, dict[str, Any]]:
        """The mean of ``centre(smoother)``, and the band of ``draw(smoother, rng, count)``."""
        rng, thetas = generator(self._seed, label), self._draws or [self._outcome.theta]
        means, paths = [], []
        for theta in thetas:
            fitted = Smoother(self._likelihood, theta)
            means.append(centre(fitted))
            paths.append(draw(fitted, rng, -(-PATHS // len(thetas))))
        if self.method != "bayes":
            means = [centre(Smoother(self._likelihood, self._outcome.theta))]
        mean, drawn = np.mean(means, axis=0), np.concatenate(paths)
        if len(thetas) > 1:
            return mean, _band(drawn)
        spread = Z95 * np.sqrt(((drawn - mean) ** 2).mean(axis=0))  # given parameters, it is normal
        return mean, {"lower": mean - spread, "upper": mean + spread}

    @cached_property
    def smoothed(self) -> pd.DataFrame:
        """Every variable and shock given the whole sample: its ``value`` and a 95% band."""

        def joined(paths: Any) -> Floats:
            return np.concatenate([paths.variables, paths.shocks], axis=-1)

        mean, band = self._paths(
            lambda fitted: joined(fitted.smoothed()),
            lambda fitted, rng, count: joined(fitted.draw(rng, count)),
            "smoothing",
        )
        names = [*self._model.variables, *self._model.shocks]
        return _long({"period": self._periods(), "variable": names}, value=mean, **band)

    def responses(self, periods: int | None = None) -> pd.DataFrame:
        """Responses to one standard deviation, with a band. A posterior's are medians."""
        likelihood, bayes = self._likelihood, self.method == "bayes"
        return response_bands(
            self._model,
            likelihood.problem.program,
            {} if bayes else {"response": likelihood.parameters(self._outcome.theta)},
            [likelihood.parameters(theta) for theta in self._draws],
            whole("periods", self._horizon if periods is None else periods, 1, 10_000),
            median="response" * bayes,
        )

    def decomposition(self, variables: str | Sequence[str] | None = None) -> pd.DataFrame:
        """Each variable's history, less its mean, as the sum of its sources' contributions."""
        names = (
            [variables] if isinstance(variables, str) else list(variables or self._model.variables)
        )
        thetas = self._centres[:: -(-len(self._centres) // 100)]
        frames = (projection.decomposition(self._likelihood, theta, names) for theta in thetas)
        frame = next(frames)
        total = sum((one["contribution"] for one in frames), frame["contribution"])
        return frame.assign(
            period=self._periods()[frame["period"]], contribution=total / len(thetas)
        )

    def _implied(self, statistic: Any) -> dict[str, Any]:
        """A statistic of the solution, as ``value`` and band."""

        def at(theta: Floats) -> Any:
            linear = self._likelihood.solved(theta)
            return statistic(linear.transition, linear.impact @ linear.factor, linear.point)

        draws = [at(theta) for theta in self._draws]
        value = np.mean(draws, axis=0) if self.method == "bayes" else at(self._outcome.theta)
        return {"value": value, **_band(draws)}

    def variance_decomposition(self, horizons: Sequence[float] = HORIZONS) -> pd.DataFrame:
        """Each shock's ``share`` of each forecast error's variance; inf is the long run."""
        model, count = self._model, len(self._model.variables)
        ahead = list(
            dict.fromkeys(
                h if h == math.inf else whole("a horizon", h, 1, 10_000) for h in horizons
            )
        )
        found = self._implied(lambda p, q, _: moments.variance_shares(p, q, ahead)[:, :count])
        levels: dict[str, Any] = {
            "horizon": ahead,
            "variable": model.variables,
            "shock": model.shocks,
        }
        return _long(levels, share=found.pop("value"), **found)

    def moments(self) -> pd.DataFrame:
        """Each variable's mean, sd and autocorrelation in the model, and in the ``data``."""
        names, data = self._model.variables, self.data

        def statistic(transition: Floats, impact: Floats, point: Floats) -> Floats:
            parts, lagged = moments.stationary(transition, impact)
            variance, means = parts.sum(axis=1), point[-len(transition) :]
            memory = lagged / np.where(variance > 1e-24 * (impact**2).max(), variance, np.nan)
            return np.c_[means + 0 * variance, np.sqrt(variance), memory][: len(names)]

        seen = pd.concat([data.mean(), data.std(), data.apply(pd.Series.autocorr)], axis=1)
        levels = {"variable": names, "moment": ["mean", "sd", "autocorrelation"]}
        return _long(levels, **self._implied(statistic), data=seen.reindex(names).to_numpy())

    def forecast(
        self,
        periods: int | None = None,
        path: Mapping[str, Sequence[float]] | None = None,
        controls: Sequence[str] = (),
        announced: bool = False,
    ) -> pd.DataFrame:
        """Every variable's ``forecast`` with a 95% band, free or along a ``path``.

        The i-th shock in ``controls`` holds the i-th variable of the path: by surprises or, if
        ``announced``, as a plan that everyone knows. The table then shows those shocks too.
        """
        count = whole("periods", self._horizon if periods is None else periods, 1, 10_000)
        controls = [controls] if isinstance(controls, str) else list(controls)
        if path or controls:
            frame = self._conditional(count, path or {}, controls, announced)
        else:
            frame = projection.forecast(self._likelihood, self._draws or self._centres, count)
            if self._draws and self.method != "bayes":
                frame["forecast"] = projection.forecast(self._likelihood, self._centres, count)[
                    "forecast"
                ]
        return frame.assign(period=self._periods(count)[len(self.data) - 1 + frame["ahead"]])

    def _conditional(
        self, count: int, path: Mapping[str, Any], controls: list[str], announced: bool
    ) -> pd.DataFrame:
        model = self._model
        shocks = positions(model, controls, model.shocks, "a shock")

        def joined(paths: Any) -> Floats:
            return np.concatenate([paths.variables, paths.shocks[..., shocks]], axis=-1)

        def held(fitted: Smoother) -> Forecaster:
            return Forecaster(fitted, count, path, controls, announced)

        mean, band = self._paths(
            lambda fitted: joined(held(fitted).mean()),
            lambda fitted, rng, draws: joined(held(fitted).draw(rng, draws)),
            "forecast",
        )
        levels = {"ahead": range(1, count + 1), "variable": [*model.variables, *controls]}
        return _long(levels, forecast=mean, **band)

    @cached_property
    def mode_check(self) -> pd.DataFrame:
        """The ``loglik`` and ``log_posterior`` along each parameter, the others at the peak."""
        box, objective, rows = self._outcome.objective.box, self._outcome.objective, []
        table = self.estimates.set_index("quantity")
        peak = np.array([table["value"].get(f"{k}.mode", table.at[k, "value"]) for k in box.names])
        for i, name in enumerate(box.names):
            error = table.at[name, "std_error"]
            reach = 2 * error if error > 0 else 0.5 * max(abs(peak[i]), 0.1)
            grid = np.unique(
                (peak[i] + reach * np.linspace(-1, 1, 21)).clip(box.lower[i], box.upper[i])
            )
            points = np.where(np.arange(len(peak)) == i, grid[:, None], peak)
            row = {"parameter": name, "value": grid, "peak": peak[i]}
            row["loglik"] = self._likelihood.values(points)
            if objective is not self._likelihood:
                row["log_posterior"] = objective.values(points)
            rows.append(pd.DataFrame(row))
        return pd.concat(rows or [pd.DataFrame()], ignore_index=True)

    def to_arviz(self) -> Any:
        """The posterior's draws as ArviZ's own object."""
        if self.method != "bayes":
            raise EstimationError("Only method='bayes' has posterior draws.")
        try:
            with warnings.catch_warnings(action="ignore", category=FutureWarning):
                import arviz
        except ImportError:
            raise EstimationError("ArviZ is not installed. Run: pip install arviz") from None
        chains = {name: self.draws[name].unstack().to_numpy() for name in self.draws}
        return (
            arviz.from_dict(posterior=chains)
            if arviz.__version__ < "1"
            else arviz.from_dict({"posterior": chains})
        )

    def plot(self, kind: str, variables: str | Sequence[str] | None = None) -> "Figure":
        """One figure, of the kinds in `nkbr.own.plots.KINDS`."""
        from nkbr.own.plots import plot

        return plot(self, kind, [variables] if isinstance(variables, str) else variables)

    def save(self, folder: str | Path, variables: Sequence[str] | None = None) -> Path:
        """Write the result files and the report, whose figures show ``variables``."""
        from nkbr.own.page import write

        return write(self, Path(folder), variables)
