"""The closed economy as it would have been estimated on each past GDP release."""

import pandas as pd

from nkbr.arrays import generator
from nkbr.config.closed_economy import RealTime
from nkbr.config.fiml import Spec
from nkbr.data.vintage import Vintage
from nkbr.errors import MissingDataError
from nkbr.estimate import inference
from nkbr.estimate.search import search
from nkbr.model.model import load_model
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.fiml_case import Case
from nkbr.studies.fiml_data import domestic
from nkbr.studies.samples import attempt, cut, fetch, longest

SPEC = "real_time"
PROFILED = ["delta", "beta"]


def _prepare(vintage: Vintage, spec: Spec, start: str, settings: RealTime) -> Bundle:
    releases, series = vintage.panel("gdp_releases"), fetch(vintage, ["ipca", "selic"])
    groups = list(releases[releases["series"] == spec.output].groupby("release"))
    frames, short = [], 0
    for release, rows in groups[:: -settings.step][::-1]:
        series[spec.output] = rows.set_index("date")["value"].to_period("Q").rename(spec.output)
        first, last = longest(series, start)
        if (last - first).n + 1 < settings.quarters:
            short += 1
            continue
        frame = domestic(cut(vintage, series, start), spec)
        frames.append(frame.assign(release=release, used=True))
    if not frames:
        raise MissingDataError(
            f"No past release of {spec.output} leaves {settings.quarters} quarters with inflation"
            " and the Selic rate. Lower real_time.quarters, or use the builtin vintage."
        )
    text = f"{short} past releases leave fewer than {settings.quarters} quarters."
    return {"releases": pd.concat(frames)} | (notice("not run", text, SPEC) if short else {})


def prepare(vintage: Vintage, spec: Spec, start: str, settings: RealTime) -> Bundle:
    """Each release's data. Output is as then printed; IPCA and the Selic are never revised."""
    return attempt(SPEC, "", _prepare, vintage, spec, start, settings)


def estimate(prepared: Bundle, spec: Spec, model_file: str, starts: int, seed: int) -> Bundle:
    """One fit per release, with the release's date as its sample."""
    if "releases" not in prepared:
        return {}
    model, parts = load_model(model_file), []
    for release, data in prepared["releases"].groupby("release"):
        sample = f"{release:%Y-%m-%d}"
        likelihood = Case(SPEC, sample, spec, model, data).likelihood
        peaks = search(likelihood, generator(seed, SPEC, sample), starts)
        rows = inference.rows(likelihood, inference.infer(likelihood, peaks, PROFILED))
        rows.append({"quantity": "latest_gap", "value": data["y"].iloc[-1]})
        parts.append({"estimates": estimates(SPEC, sample, rows)})
    return merge(parts)
