"""The closed economy's quarterly data: today's, and as of each past GDP release."""

import pandas as pd

from nkbr.data.vintage import Vintage
from nkbr.errors import MissingDataError
from nkbr.results import Bundle, notice
from nkbr.studies.closed_economy.settings import RealTime
from nkbr.studies.common.fiml.data import domestic, observations
from nkbr.studies.common.fiml.settings import Design, Spec
from nkbr.studies.common.samples import attempt, attempt_each, cut, fetch, longest

SPEC = "real_time"


def _prepare_one(vintage: Vintage, design: Design, name: str, sample: str) -> Bundle:
    series = fetch(vintage, ["ipca", design.specs[name].output, "selic"])
    return observations(vintage, design, name, sample, series)


def prepare(vintage: Vintage, design: Design) -> Bundle:
    """The frame ``data``, with the rows of every spec and sample that the vintage supports."""
    return attempt_each(vintage, design, _prepare_one)


def _releases(vintage: Vintage, spec: Spec, start: str, settings: RealTime) -> Bundle:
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


def prepare_releases(vintage: Vintage, spec: Spec, start: str, settings: RealTime) -> Bundle:
    """Each release's data. Output is as then printed; IPCA and the Selic are never revised."""
    return attempt(SPEC, "", _releases, vintage, spec, start, settings)
