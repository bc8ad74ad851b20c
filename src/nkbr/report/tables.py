"""A data frame as CSV for programs, and as cells for the page and for LaTeX."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nkbr.report.text import number

_LATEX = {
    **{c: "\\" + c for c in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}", "\n": " "},
    **{"−": "$-$", "–": "--", "∞": r"$\infty$", "×": r"$\times$", "±": r"$\pm$"},
    **{"≥": r"$\geq$", "≤": r"$\leq$"},
}


def write_csv(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a frame so that a spreadsheet never takes its text for a formula."""

    def inert(value: Any) -> Any:
        risky = isinstance(value, str) and re.match(r"[=+\-@\t\r]", value)
        return "'" + value if risky else value

    safe = frame.rename(columns=inert)
    for column in safe.columns[[not pd.api.types.is_numeric_dtype(t) for t in safe.dtypes]]:
        safe[column] = safe[column].map(inert)
    safe.to_csv(path, index=False)


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | float | np.number):
        return number(float(value), digits)
    return "" if pd.isna(value) else str(value)


def cells(frame: pd.DataFrame, digits: int = 3) -> dict[str, Any]:
    """The header, the formatted rows, and which columns hold numbers."""
    return {
        "header": [str(column) for column in frame.columns],
        "rows": [[_cell(value, digits) for value in row] for row in frame.itertuples(index=False)],
        "numeric": [bool(pd.api.types.is_numeric_dtype(kind)) for kind in frame.dtypes],
    }


def _escape(text: str) -> str:
    return "".join(_LATEX.get(c, c if ord(c) < 0x180 else "?") for c in text)


def latex(table: dict[str, Any], caption: str) -> str:
    """A booktabs ``tabular`` for ``\\input``, with its caption as a comment."""
    header, *rows = (
        " & ".join(map(_escape, row)) + r" \\" for row in [table["header"], *table["rows"]]
    )
    alignment = "".join("r" if numeric else "l" for numeric in table["numeric"])
    opening = [f"% {' '.join(caption.split())}", rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    return "\n".join([*opening, header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}", ""])
