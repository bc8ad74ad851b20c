"""The data's standard deviations for the pass-through study, in the model's units."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from nkbr.config.base import Span
from nkbr.data.vintage import Vintage
from nkbr.errors import MissingDataError
from nkbr.prepare.frequency import annualised_quarters, log_rate, to_quarters
from nkbr.prepare.gaps import require_whole
from nkbr.prepare.trends import percent_gap
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.common.samples import attempt, cut, fetch, longest, span_row
from nkbr.studies.pass_through.settings import Study

SPEC = "data"
# Each variable's series, and the way to a quarterly fraction or logarithm.
MEASURES: dict[str, tuple[str, Callable[[pd.Series], pd.Series]]] = {
    "h": ("gdp", lambda gdp: percent_gap(gdp, "hp") / 100),
    "i": ("selic", lambda selic: to_quarters(log_rate(selic)) / 400),
    "q": ("reer", lambda reer: to_quarters(np.log(reer))),
    "pi_c": ("ipca", lambda ipca: annualised_quarters(ipca) / 400),
}


def _measure(vintage: Vintage, variable: str, sample: str, wanted: Span | str) -> Bundle:
    """One standard deviation. A series that covers half the sample or more is used, and flagged."""
    (name, transform), flag = MEASURES[variable], ""
    series = fetch(vintage, [name])
    if isinstance(wanted, Span):
        start, end = pd.Period(wanted.start), pd.Period(wanted.end)
        first = longest(series, wanted.start)[0]
        if 0 < (first - start).n <= (end - first).n:
            wanted = Span(start=str(first), end=wanted.end)
            flag = f"from {first}, not {start}, as {name} starts there"
    values = transform(cut(vintage, series, wanted)[name])
    row = {"quantity": f"{variable}.sd", "value": values.std(), "flag": flag}
    found = {
        "estimates": estimates(SPEC, sample, [row]),
        "samples": span_row(SPEC, sample, values.index, [name]),
        "data": values.rename("value")
        .rename_axis("date")
        .to_frame()
        .assign(variable=variable, sample=sample),
    }
    return merge(
        [found, notice("warning", f"The sample runs {flag}.", SPEC, sample) if flag else {}]
    )


def _explain(vintage: Vintage, names: list[str], wanted: Span | str) -> Bundle:
    """Raise one error for all the series that a sample lacks."""
    for series in cut(vintage, fetch(vintage, names), wanted).values():
        require_whole(series.where(series > 0))
    return {}


def prepare(vintage: Vintage, study: Study) -> Bundle:
    """Each variable's standard deviation on each sample that its series allows."""
    samples: dict[str, Span | str] = {**study.samples, "full": study.full_from}
    parts = []
    for sample, wanted in samples.items():
        lacking = []
        for variable, (name, _) in MEASURES.items():
            try:
                parts.append(_measure(vintage, variable, sample, wanted))
            except MissingDataError:
                lacking.append(name)
        if lacking:
            parts.append(attempt(SPEC, sample, _explain, vintage, lacking, wanted))
    return merge(parts)
