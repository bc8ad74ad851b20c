"""How often the paper's chi-square test rejects a true Phillips curve, at the sample's length."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtri

from nkbr.arrays import generator
from nkbr.results import Bundle, estimates, merge, select
from nkbr.studies.phillips_curve.economy import Setting
from nkbr.studies.phillips_curve.equation import COEFFICIENTS, FamilyCase
from nkbr.studies.phillips_curve.settings import Design

BURN = 200


def draw(
    results: Bundle,
    design: Design,
    file: str,
    families: list[str],
    replications: Sequence[int],
    seed: int,
) -> Bundle:
    """The frame ``size_draws``: each spec's statistic at the true point, by replication.

    A family's truth is the point that its first instrument set rejects least.
    """
    parts = []
    for case in FamilyCase.prepared(results if "estimates" in results else {}, design, file):
        if case.name not in families or not (specs := case.fitted(results)):
            continue
        first = select(results["estimates"], spec=next(iter(specs)), sample=case.sample)
        values = first.set_index("quantity")["value"]
        truth = {name: values[f"least_rejected.{name}"] for name in COEFFICIENTS}
        setting = Setting.of(case.series, case.spec.expectations, specs)
        economy, periods = setting.economy(truth), BURN + setting.months
        streams = (
            generator(seed, "phillips_size", case.name, case.sample, i) for i in replications
        )
        months = np.column_stack(
            [rng.integers(len(economy.shocks), size=periods) for rng in streams]
        )
        samples = economy.simulate(months, np.ones(months.shape), setting.months)
        found = pd.DataFrame(setting.statistics(samples, truth, design.hac_lags), replications)
        stacked = found.rename_axis(index="replication", columns="spec").stack().rename("statistic")
        parts.append({"size_draws": stacked.reset_index().assign(sample=case.sample)})
    return merge(parts)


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
