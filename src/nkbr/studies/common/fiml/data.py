"""The domestic variables of a quarterly economy."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nkbr.data.vintage import Vintage
from nkbr.prepare.frequency import annualised_quarters, to_quarters
from nkbr.prepare.trends import percent_gap
from nkbr.results import Bundle, merge, notice
from nkbr.studies.common.fiml.settings import Design, Spec
from nkbr.studies.common.samples import cut, span_row


def domestic(series: Mapping[str, pd.Series], spec: Spec) -> pd.DataFrame:
    """Inflation, the output gap and the Selic rate, in the spec's units."""
    frame = pd.DataFrame(
        {
            "pi": annualised_quarters(series["ipca"]),
            "y": percent_gap(to_quarters(series[spec.output]), spec.trend),
            "r": to_quarters(series["selic"]),
        }
    ).dropna()  # only the quarters that Hamilton's trend uses up
    if spec.units == "thesis":
        frame["pi"], frame["y"] = 100 * np.expm1(frame["pi"] / 400), frame["y"] / 100
    return frame.rename_axis("date")


def observations(
    vintage: Vintage, design: Design, name: str, sample: str, series: Mapping[str, pd.Series]
) -> Bundle:
    """One spec's `domestic` variables as ``data``, on the dates that all of ``series`` cover."""
    spec, notices = design.specs[name], []
    series = cut(vintage, series, design.paper if sample == "paper" else design.full_from)
    frame = domestic(series, spec)
    if (lost := len(series["ipca"]) // 3 - len(frame)) > 0:
        text = f"The {spec.trend} trend uses up {lost} quarters: the sample starts in"
        notices.append(notice("warning", f"{text} {frame.index[0]}.", name, sample))
    frame["used"] = ~frame.index.astype(str).isin(spec.exclude)
    data = frame.assign(spec=name, sample=sample)
    return merge([{"data": data, "samples": span_row(name, sample, frame.index, series)}, *notices])
