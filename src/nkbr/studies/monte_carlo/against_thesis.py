"""The thesis's printed numbers beside ours, under every assignment of its shock sizes."""

import re

import pandas as pd

from nkbr.report import lookup
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, number
from nkbr.results import Bundle, select
from nkbr.studies.monte_carlo import words
from nkbr.studies.monte_carlo.scope import FOCUS
from nkbr.studies.monte_carlo.words import ESTIMATORS, SHOCKS, SYMBOLS

THESIS = ["gmm", "fiml_realised"]


def _range(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(number(pick(values), 2) for pick in (min, max)))


def _sizes(row: pd.Series) -> dict[str, float]:
    return {f"{word.capitalize()} shock": row[name] for name, word in SHOCKS.items()}


def _means(results: Bundle, length: int) -> pd.DataFrame:
    """Each assignment's mean estimates of omega_f, and then the thesis's."""
    rows = []
    for name, assigned in results["assignments"].groupby("calibration", sort=False):
        cells = {k: (results, f"{name}_{k}", f"T{length}") for k in [*THESIS, "gmm_lagged"]}
        fits, head = {k: Estimates(*cell) for k, cell in cells.items()}, words.heading(name)
        for _, row in assigned.iterrows():
            mean = f"sizes_{row['assignment']}.omega_f.mean"
            found = {
                ESTIMATORS[k]: f"{fit[mean]:.3f} ({fit.get(mean, 'std_error'):.3f})"
                for k, fit in fits.items()
            }
            rows.append({"Calibration": head, **_sizes(row), **found})
        printed = {k: lookup.printed(*cells[k])["omega_f.mean"] for k in THESIS}
        if found := {ESTIMATORS[k]: f"{x:.3f}" for k, x in printed.items() if pd.notna(x)}:
            rows.append({"Calibration": f"{head}, as printed", **found})
    return pd.DataFrame(rows)


def _every(results: Bundle, lengths: list[int]) -> pd.DataFrame:
    rows = []
    for name, assigned in results["assignments"].groupby("calibration", sort=False):
        for estimator, length in ((k, n) for k in ESTIMATORS for n in lengths):
            fit = Estimates(results, f"{name}_{estimator}", f"T{length}")
            head = {"Calibration": words.heading(name), "Estimator": ESTIMATORS[estimator]}
            for _, row in assigned.iterrows():
                found = {
                    f"{SYMBOLS[k]}, {title}": fit[f"sizes_{row['assignment']}.{k}.{measure}"]
                    for k in FOCUS
                    for measure, title in {"mean": "mean", "sd": "sd", "rmse": "RMSE"}.items()
                }
                rows.append(head | {"T": length} | _sizes(row) | found)
    return pd.DataFrame(rows).dropna()


def _by_largest(results: Bundle, estimator: str, name: str, length: int) -> str:
    """The mean of omega_f by which shock has the largest size, and the thesis's mean."""
    fit = Estimates(results, f"{name}_{estimator}", f"T{length}")
    assigned = select(results["assignments"], calibration=name).set_index("assignment")
    largest = assigned[list(SHOCKS)].idxmax(axis=1)
    parts = [
        f"{_range([fit[f'sizes_{k}.omega_f.mean'] for k in keys])} if the {word} shock is largest"
        for shock, word in SHOCKS.items()
        if len(keys := largest.index[largest == shock])
    ]
    printed = lookup.printed(results, fit.spec, fit.sample)["omega_f.mean"]
    return listing(parts) + f"; it prints {number(printed)}" * bool(pd.notna(printed))


def _remarks(chapter: Chapter, results: Bundle) -> tuple[int, int]:
    """Explain the numbers that the assignments bracket. Returns their count, and that of all."""
    inside = checked = 0
    for (spec, sample), printed in results["published"].groupby(["spec", "sample"]):
        fit = Estimates(results, spec, sample)
        for row in printed.itertuples():
            name = re.escape(f"{spec}/{sample}/{row.quantity}")
            if row.quantity.endswith("variance") and row.value < 0.001:
                chapter.uninformative(name, "The thesis prints one significant digit.")
            each = fit.rows[fit.rows.index.str.fullmatch(rf"sizes_\d+\.{re.escape(row.quantity)}")]
            reach = 1.96 * each["std_error"] + 0.5 * 10.0**-row.decimals
            if not len(each):
                continue
            near = (each["value"] - reach).min() <= row.value <= (each["value"] + reach).max()
            inside, checked = inside + bool(near), checked + 1
            reason = "Ours depends on which shock has which size, which our copy of the thesis"
            reason += f" does not say: the assignments give {_range(list(each['value']))}."
            chapter.explain(name, reason + " The rest of the gap is unexplained." * (not near))
    return inside, checked


def write(chapter: Chapter, results: Bundle, lengths: list[int]) -> None:
    """Write the section, and say what the published numbers' verdicts are worth."""
    chapter.classify(".*", "simulation")
    chapter.uninformative(r".*/omega_b\..*", "It repeats the weight of expectations.")
    if "assignments" not in results:
        return
    assigned, long = results["assignments"], max(lengths)
    name, sizes = assigned["calibration"].iloc[0], assigned[list(SHOCKS)].iloc[0]
    chapter.heading("Which shock has which size?")
    chapter.paragraph(
        f"The thesis's shocks have the standard deviations {listing(f'{x:g}' for x in sizes)}, but"
        " our copy lost their labels, so we try every assignment. Under"
        f" {words.calibration(name)} with {long} periods, the thesis's GMM gives a mean ωf of"
        f" {_by_largest(results, 'gmm', name, long)}. Its FIML gives"
        f" {_by_largest(results, 'fiml_realised', name, long)}."
    )
    inside, checked = _remarks(chapter, results)
    if checked:
        chapter.paragraph(
            f"Of the thesis's {checked} printed numbers, {inside} lie within the range of the"
            " assignments, allowing for simulation error. That range is wide, so this confirms"
            " little; and we cannot say what the thesis's own design gives."
        )
    caption = f"The mean estimate of ωf with {long} periods. Brackets hold its simulation error."
    chapter.table("assignments", _means(results, long), caption)
    caption = "Every estimator under every assignment of the shock sizes."
    chapter.table("assignments_all", _every(results, lengths), caption, folded=True)
