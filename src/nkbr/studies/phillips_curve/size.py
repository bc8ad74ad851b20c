"""How often the Anderson-Rubin test rejects a true Phillips curve, at the sample's length."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import chdtri

from nkbr.arrays import Floats, generator
from nkbr.estimate.gmm.anderson_rubin import statistics
from nkbr.model.solve.solution import propagate
from nkbr.results import Bundle, estimates, merge, select
from nkbr.studies.phillips_curve.equation import COEFFICIENTS, FamilyCase, arrange, residual_weights
from nkbr.studies.phillips_curve.settings import Design

ORDER = 4  # of the VAR
BURN = 200


def _yule_walker(series: Floats) -> tuple[Floats, Floats]:
    """A VAR's companion matrix, which this estimator keeps stable, and its residuals."""
    rows, n = series.shape
    padded = np.vstack([np.zeros((ORDER, n)), series, np.zeros((ORDER, n))])
    past = np.hstack([padded[ORDER - k : len(padded) - k] for k in range(1, ORDER + 1)])
    slopes = np.linalg.lstsq(past, padded[ORDER:], rcond=None)[0]
    companion = np.eye(n * ORDER, k=-n)
    companion[:n] = slopes.T
    return companion, (series - past[:rows] @ slopes)[ORDER:]


@dataclass(frozen=True)
class Economy:
    """One in which the Phillips curve holds exactly, and the other variables follow a VAR.

    The state is the VAR's lags and then inflation. ``impulses`` are the sample's own, by month.
    """

    names: list[str]
    transition: Floats
    impulses: Floats
    missing: Floats  # NaN where the data has no value, and otherwise 0

    @classmethod
    def of(cls, data: Mapping[str, Floats], expectations: str, truth: Mapping[str, float]) -> Self:
        """With the ``truth`` as the curve's coefficients."""
        names = [name for name in data if name != "pi"]
        table = np.column_stack([data[name] for name in [*names, "pi"]])
        whole = table[np.isfinite(table).all(axis=1)]
        others, pi, n = whole[:, :-1], whole[:, -1], len(names)
        companion, surprises = _yule_walker(others)
        forward, backward, slope = (truth[name] for name in COEFFICIENTS)
        unit = np.eye(len(companion))
        loading = slope * unit[names.index("mc")]
        if expectations == "survey":
            inertia, loading = backward, loading + forward * unit[names.index("survey")]
        else:  # solve the stable root backward, and the other forward through the VAR
            inertia = 2 * backward / (1 + np.sqrt(1 - 4 * forward * backward))
            ahead = (1 - forward * inertia) * unit - forward * companion
            loading = np.linalg.solve(ahead.T, loading)
        states = np.hstack([others[ORDER - k : len(others) - k] for k in range(ORDER)])
        shocks = pi[ORDER:] - inertia * pi[ORDER - 1 : -1] - states @ loading
        transition = np.pad(companion, (0, 1))
        transition[-1] = [*loading @ companion, inertia]
        impulses = np.zeros((len(shocks), len(transition)))
        impulses[:, :n], impulses[:, -1] = surprises, shocks + surprises @ loading[:n]
        return cls(names, transition, impulses - impulses.mean(axis=0), 0 * table)

    def simulate(self, rng: np.random.Generator) -> dict[str, Floats]:
        """A demeaned sample like the data, under months of impulses drawn independently."""
        drawn = self.impulses[rng.integers(len(self.impulses), size=BURN + len(self.missing))]
        path = propagate(self.transition, np.zeros(len(self.transition)), drawn)[BURN:]
        table = path[:, [*range(len(self.names)), -1]] + self.missing
        table -= np.nanmean(table, axis=0)
        return dict(zip([*self.names, "pi"], table.T, strict=True))


def draw(
    results: Bundle,
    design: Design,
    file: str,
    families: list[str],
    replications: Iterable[int],
    seed: int,
) -> Bundle:
    """The frame ``size_draws``: each spec's statistic at the true point, by replication.

    A family's truth is the point that its first instrument set rejects least.
    """
    rows = []
    for case in FamilyCase.prepared(results if "estimates" in results else {}, design, file):
        fitted = select(results["estimates"], sample=case.sample)
        specs = {k: lags for k, lags in case.specs.items() if k in set(fitted["spec"])}
        if case.name not in families or not specs:
            continue
        first = select(fitted, spec=next(iter(specs))).set_index("quantity")["value"]
        truth = {name: first[f"least_rejected.{name}"] for name in COEFFICIENTS}
        kind, weights = case.spec.expectations, residual_weights(truth)
        economy = Economy.of(case.series, kind, truth)
        for index in replications:
            data = economy.simulate(generator(seed, "phillips_size", case.name, case.sample, index))
            for spec, lags in specs.items():
                terms, instruments = arrange(data, kind, lags)
                found = statistics(terms @ weights.T, np.ones((1, 1)), instruments, design.hac_lags)
                rows.append((spec, case.sample, index, found[0]))
    columns = ["spec", "sample", "replication", "statistic"]
    return {"size_draws": pd.DataFrame(rows, columns=columns)} if rows else {}


def summarise(results: Bundle) -> Bundle:
    """The 5% test's true size, its simulated critical value, and the largest p-value by it."""
    if "size_draws" not in results:
        return {}
    parts = []
    for (spec, sample), draws in results["size_draws"].groupby(["spec", "sample"], sort=False):
        own = select(results["estimates"], spec=spec, sample=sample).set_index("quantity")["value"]
        values, nominal = draws["statistic"], chdtri(own["instruments"], 0.05)
        shares = {"rejections": values >= nominal, "max_p": values >= own["set.smallest_statistic"]}
        rows = [
            {"quantity": f"size.{name}", "value": events.mean(), "std_error": events.sem(ddof=0)}
            for name, events in shares.items()
        ]
        more = {"nominal_critical": nominal, "critical": values.quantile(0.95)}
        more["replications"] = len(values)
        rows += [{"quantity": f"size.{name}", "value": value} for name, value in more.items()]
        parts.append({"estimates": estimates(spec, sample, rows)})
    return merge(parts)
