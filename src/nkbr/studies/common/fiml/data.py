"""The domestic variables of a quarterly economy."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nkbr.data.vintage import Vintage
from nkbr.errors import MissingDataError
from nkbr.prepare.frequency import annualised_quarters, to_quarters
from nkbr.prepare.trends import percent_gap
from nkbr.results import Bundle, merge, notice
from nkbr.studies.common.fiml.settings import Design, Spec
from nkbr.studies.common.samples import SHORTEST, cut, span_row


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


def _window(frame: pd.DataFrame, spec: Spec, name: str) -> pd.DataFrame:
    part = frame.loc[spec.start : spec.end]
    if len(part) < SHORTEST["Q"]:
        raise MissingDataError(
            f"The sample {frame.index[0]} to {frame.index[-1]} has {len(part)} quarters from"
            f" {spec.start or 'its start'} to {spec.end or 'its end'}, and an estimate needs"
            f" {SHORTEST['Q']}. Use a longer vintage, or move 'start' or 'end' of spec {name}."
        )
    return part.copy()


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
    if spec.start or spec.end:
        frame = _window(frame, spec, name)
    if spec.scaled and not frame.index[1:].astype(str).isin(spec.scaled.quarters).any():
        raise MissingDataError(
            f"The sample {frame.index[0]} to {frame.index[-1]} has none of the quarters whose"
            f" shocks are scaled, {', '.join(spec.scaled.quarters)}. Use a longer vintage."
        )
    frame["used"] = ~frame.index.astype(str).isin(spec.exclude)
    data = frame.assign(spec=name, sample=sample)
    return merge([{"data": data, "samples": span_row(name, sample, frame.index, series)}, *notices])
