"""A data frame as CSV for programs, and as cells for the page and for LaTeX."""

import re
import unicodedata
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
    **{"≥": r"$\geq$", "≤": r"$\leq$", "≈": r"$\approx$", "≠": r"$\neq$", "·": r"$\cdot$"},
    **{"→": r"$\rightarrow$", "←": r"$\leftarrow$", "↔": r"$\leftrightarrow$", "′": "$'$"},
    **{"⇒": r"$\Rightarrow$", "↑": r"$\uparrow$", "↓": r"$\downarrow$", "√": r"$\surd$"},
    **{"∂": r"$\partial$", "∑": r"$\sum$", "∆": r"$\Delta$", "ϕ": r"$\phi$", "ϵ": r"$\epsilon$"},
    **{"ϑ": r"$\vartheta$", "ς": r"$\varsigma$", "…": r"\ldots{}", "—": "---", "€": r"\texteuro{}"},
    **{"“": "``", "”": "''", "‘": "`", "’": "'", '"': "''", "«": "``", "»": "''", "†": r"\dag{}"},
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar"}
_SCRIPTS = {"<sub>": "textsubscript", "<super>": "textsuperscript"}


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


def _character(c: str) -> str:
    """One character for pdfLaTeX. One that it cannot set is given by its code point."""
    if known := _LATEX.get(c) or _LIKE_LATIN.get(c):
        return known
    if greek := _GREEK.fullmatch(unicodedata.name(c, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if greek[1] == 'CAPITAL' else name}$"
    if script := _SCRIPTS.get(unicodedata.decomposition(c).partition(" ")[0]):
        return f"\\{script}{{{_escape(unicodedata.normalize('NFKC', c))}}}"
    if c.isspace():
        return " "
    if c.isprintable() and ord(c) < 0x180 and c not in "ÐðÞþĄąĘęĦħĮįĸĿŀŉŊŋŦŧŲųĐđſ":
        return c
    return f"{{[}}U+{ord(c):04X}{{]}}"


def _escape(text: str) -> str:
    pieces: list[str] = []
    for c in unicodedata.normalize("NFC", text):
        if c in _ACCENTS and pieces and re.fullmatch(r"\$\\\w+\$|[A-Za-z]", pieces[-1]):
            pieces[-1] = f"$\\{_ACCENTS[c]}{{{pieces[-1].strip('$')}}}$"
        else:
            pieces.append(_character(c))
    return "".join(pieces)


def latex(table: dict[str, Any], caption: str) -> str:
    """A booktabs ``tabular`` for ``\\input``, with its caption as a comment."""
    header, *rows = (
        " & ".join(map(_escape, row)) + r" \\" for row in [table["header"], *table["rows"]]
    )
    alignment = "".join("r" if numeric else "l" for numeric in table["numeric"])
    opening = [f"% {' '.join(caption.split())}", rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    return "\n".join([*opening, header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}", ""])
