"""Why the outlook moved between two vintages: revised data, new data and new parameters."""

from pathlib import Path

import pandas as pd

from nkbr.arrays import Floats
from nkbr.data.vintage import Vintage
from nkbr.errors import DataError
from nkbr.model.model import Model
from nkbr.results import Bundle, load
from nkbr.studies.outlook import paths
from nkbr.studies.outlook.data import Series, design_of, observations, sources
from nkbr.studies.outlook.economy import Economy
from nkbr.studies.outlook.names import FORECASTS, RULE, STATES
from nkbr.studies.outlook.reading import TITLES, Outlook
from nkbr.studies.outlook.settings import Design

STEPS = ["revised data", "new data", "new parameters"]
METHOD = (
    "Revised data: the second vintage's values for the first one's dates. New data: its further"
    " dates, with seasonal factors, the trend and the targets brought up to date. Both are at the"
    " first estimate's parameters. New parameters: the second estimate's, with simulation error."
)


def stored(results: Path) -> Bundle:
    """A build's outlook; empty if it has none."""
    found = load(*(results / "work/outlook" / part for part in ("prepared", "forecast")))
    return found if {"data", "vectors"} <= set(found) else {}


def _wanted(old: Outlook, new: Outlook) -> list[tuple[str, pd.Period]]:
    """The states in each vintage's last quarter, and forecasts from the later one's."""
    today = max(old.today, new.today)
    rows = [(name, quarter) for name in STATES for quarter in sorted({old.last, new.last})]
    return rows + [
        (name, today + ahead) for name in FORECASTS if name not in STATES for ahead in (4, 8)
    ]


def moves(
    vintages: tuple[Vintage, Vintage],
    builds: tuple[Bundle, Bundle],
    model: Model,
    x13: str | None = None,
) -> pd.DataFrame:
    """Each central value, ``old`` and ``new``, for the same quarter, and the steps between them."""
    old, new = map(Outlook, builds)
    (before, first), (after, second) = (
        sources(vintage, design_of(build)) for vintage, build in zip(vintages, builds, strict=True)
    )
    revised = {k: after[k].loc[: one.index[-1]] for k, one in before.items() if k in after}
    wanted = _wanted(old, new)
    horizon = 8 + abs((new.today - old.today).n)

    def outlook(series: Series, design: Design, vectors: pd.DataFrame) -> list[Floats]:
        data = observations(series, design.model_copy(update={"horizon": horizon}), x13)
        economy = Economy(model, data, design)
        if list(vectors) != economy.known.box.names:
            raise DataError(f"{model.file} has changed since the estimates. Build both again.")
        course = pd.DataFrame(paths.expected(economy, vectors.to_numpy())[RULE], data.index)
        return [paths.percent(name, course[name].get(q, float("nan"))) for name, q in wanted]

    steps = [(before, first, 0), (revised, first, 0), (after, second, 0), (after, second, 1)]
    levels = pd.DataFrame(
        [outlook(one, design, builds[k]["vectors"]) for one, design, k in steps]
    ).T
    changes = levels.diff(axis=1).iloc[:, 1:].set_axis(STEPS, axis=1)
    names = pd.DataFrame([[TITLES[k], str(q)] for k, q in wanted], columns=["variable", "quarter"])
    ends = {"old": levels[0], "new": levels[3], "change": levels[3] - levels[0]}
    return names.assign(**ends).join(changes)
