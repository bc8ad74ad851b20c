"""Independent runs of the tempered sampler: how they are stored, and what they say together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from nkbr.arrays import Floats, Ints
from nkbr.estimate.sampling import convergence
from nkbr.estimate.sampling.convergence import Chain
from nkbr.estimate.sampling.posterior import Posterior
from nkbr.estimate.sampling.summits import Summit, around, climb_from

COUNTED = 0.01  # the least mass of a peak that is counted


@dataclass(frozen=True, kw_only=True)
class Run(Chain):
    """Equally weighted draws, and the parameters at each peak that the run found."""

    log_marginal: float
    stages: int
    peaks: Floats


def to_frame(run: Run, names: list[str]) -> pd.DataFrame:
    """A run as one table, to pass between jobs: the draws, and then the peaks."""
    draws = pd.DataFrame(run.draws, columns=names).assign(**{"run.loglik": run.loglik})
    frame = pd.concat([draws, pd.DataFrame(run.peaks, columns=names)], ignore_index=True)
    fields = ("acceptance", "moved", "log_marginal", "stages")
    return frame.assign(**{f"run.{field}": getattr(run, field) for field in fields})


def from_frame(frame: pd.DataFrame) -> list[Run]:
    """The runs in one table of `to_frame`, or in several that were stacked."""
    names, drawn = (
        [name for name in frame if not name.startswith("run.")],
        frame["run.loglik"].notna(),
    )
    runs = []
    for _, rows in frame.groupby((drawn & ~drawn.shift(fill_value=False)).cumsum().to_numpy()):
        values, first = rows[names].to_numpy(dtype=float), rows.iloc[0]
        kept = rows["run.loglik"].notna().to_numpy()
        runs.append(
            Run(
                draws=np.ascontiguousarray(values[kept]),
                loglik=rows["run.loglik"].to_numpy()[kept],
                acceptance=float(first["run.acceptance"]),
                moved=float(first["run.moved"]),
                log_marginal=float(first["run.log_marginal"]),
                stages=int(first["run.stages"]),
                peaks=values[~kept],
            )
        )
    return runs


def basins(
    posterior: Posterior, runs: Sequence[Run], known: Sequence[Summit] = ()
) -> tuple[pd.DataFrame, Ints]:
    """The peaks by falling ``peak.mass``, and the row of each draw's peak, by run and draw.

    A draw belongs to the likeliest component of a mixture that starts on the peaks and is fitted
    to all the draws. ``peak.least`` and ``peak.most`` are the single runs' masses, and
    ``peak.height`` is the free coordinates' log density. The parameters at the peak follow.
    ``known`` is what the runs were given.
    """
    summits = climb_from(
        posterior, posterior.to_free(np.vstack([run.peaks for run in runs])), known
    )
    free = posterior.to_free(np.vstack([run.draws for run in runs]))
    mixture = around(summits).refit(free, rounds=3)
    labels = mixture.log_membership(free).argmax(axis=0).reshape(len(runs), -1)
    masses = np.array([(labels == k).mean(axis=1) for k in range(len(summits))])
    order = np.argsort(-masses.mean(axis=1), kind="stable")
    about = {"mass": masses.mean(axis=1), "least": masses.min(axis=1), "most": masses.max(axis=1)}
    about["height"] = np.array([summit.height for summit in summits])
    thetas = posterior.unfold(np.array([summit.centre for summit in summits])).theta
    frame = pd.concat(
        [
            pd.DataFrame(about).add_prefix("peak."),
            pd.DataFrame(thetas, columns=posterior.box.names),
        ],
        axis=1,
    )
    return frame.iloc[order].reset_index(drop=True), np.argsort(order)[labels]


def summarise(
    posterior: Posterior, runs: Sequence[Run], known: Sequence[Summit] = ()
) -> tuple[list[dict[str, Any]], pd.DataFrame]:
    """The rows of `nkbr.estimate.sampling.convergence.rows`, and the peaks of `basins`.

    Further rows give ``log_marginal_likelihood``, the number of ``peaks`` with a mass of 1% or
    more, each one's ``peak_1.mass`` and so on, and the mean number of ``stages``. Their standard
    errors come from the runs' spread. Each run counts as a chain, so R-hat tests their agreement.
    """
    rows, count = convergence.rows(posterior.box.names, runs), len(runs)
    peaks, labels = basins(posterior, runs, known)

    def row(quantity: str, value: float, each: Floats | None = None) -> dict[str, Any]:
        error = math.nan if each is None or count < 2 else each.std(ddof=1) / math.sqrt(count)
        return {"quantity": quantity, "value": value, "std_error": error, "flag": rows[0]["flag"]}

    logs = np.array([run.log_marginal for run in runs])
    counted = np.flatnonzero(peaks["peak.mass"] >= COUNTED)
    more = [
        row("log_marginal_likelihood", float(special.logsumexp(logs)) - math.log(count), logs),
        row("stages", float(np.mean([run.stages for run in runs]))),
        row("peaks", len(counted)),
        *(row(f"peak_{k + 1}.mass", (labels == k).mean(), (labels == k).mean(1)) for k in counted),
    ]
    return rows + more, peaks
