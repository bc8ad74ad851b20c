"""Specs, sets and estimates as the chapter writes them."""

import pandas as pd

from nkbr.report.lookup import Estimates
from nkbr.results import Bundle

CORRECTED = "corrected."
SAMPLES = {"paper": "the paper's sample", "full": "the full sample"}
TRENDS = {"mean": "mean", "linear": "linear trend", "hp": "HP trend"}
PRICES = {"ic_br": "real IC-Br", "commodities_usd": "IC-Br in dollars", "oil": "oil"}
SYMBOLS = {"theta": "θ", "omega": "ω", "gamma_f": "γf", "gamma_b": "γb"}


def exhibit(spec: pd.Series) -> str:
    """Where the paper reports a row of the frame ``specs``."""
    if spec["prices"] != "ic_br":
        return "Table 6"
    if spec["months"] != 1:
        return "Footnote 12"
    base = "Table 2" if spec["expectations"] == "rational" else "Table 3"
    return {"linear": "Table 4", "hp": "Table 5"}.get(spec["trend"], base)


def _label(spec: pd.Series) -> str:
    words = [spec["expectations"].capitalize(), spec["set"]]
    if spec["trend"] != "mean":
        words.append(TRENDS[spec["trend"]])
    if spec["prices"] != "ic_br" or spec["months"] != 1:
        words.append(f"{spec['months']}-month {PRICES[spec['prices']]}")
    return ", ".join(words)


def described(results: Bundle) -> pd.DataFrame:
    """The frame ``specs`` by spec, with each one's ``exhibit`` and its ``label`` in words."""
    specs = results["specs"].set_index("spec")
    return specs.assign(exhibit=specs.apply(exhibit, axis=1), label=specs.apply(_label, axis=1))


def shape(fit: Estimates, prefix: str = "") -> str:
    """Whether a set is empty, in pieces, cut off by the grid's edge, or none of these."""
    pieces, edges = fit[f"{prefix}set.pieces"], fit[f"{prefix}set.edges"]
    words = [f"{pieces:.0f} pieces"] * (pieces > 1) + ["at the edge"] * (edges > 0)
    return (", ".join(words) or "bounded") if pieces else "empty"


def ends(fit: Estimates, quantity: str) -> tuple[float, float]:
    """The smallest and largest value in a set; NaN if it is empty."""
    return fit.get(quantity, "lower"), fit.get(quantity, "upper")


def cell(fit: Estimates, quantity: str, scale: float = 1) -> str:
    """An estimate with its interval, for a table."""
    value, lower, upper = (scale * x for x in (fit[quantity], *ends(fit, quantity)))
    return "–" if pd.isna(value) else f"{value:.2f} ({lower:.2f}, {upper:.2f})".replace("-", "−")


def span(values: list[float], digits: int = 0) -> str:
    """The range of some shares, in percent."""
    low, high = (f"{100 * pick(values):.{digits}f}%" for pick in (min, max))
    return low if low == high else f"{low} to {high}"


def count(part: int, whole: int) -> str:
    """Such as "3 of the 12", "none of the 12" or "all 12"."""
    return f"all {whole}" if part == whole > 1 else f"{part or 'none'} of the {whole}"
