"""A part of the report under construction: text, equations, tables and figures, in order."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from nkbr.report import drawn, tables
from nkbr.report.claims import Ruling
from nkbr.report.style import DPI, GREY, settle
from nkbr.report.verdicts import Kind, Remarks


class Chapter:
    """Collects blocks for the page, and writes each table and figure as it is added.

    All text is plain text. ``paper`` arguments name the paper's exhibits that a table or
    figure stands for, such as ``["Table 2.1"]``. ``stamp`` is printed on every exhibit.
    """

    def __init__(self, name: str, folder: Path, stamp: str = "") -> None:
        self.name, self.folder, self.stamp = name, folder, stamp
        self.blocks: list[dict[str, Any]] = []
        self.findings: list[dict[str, str]] = []
        self.reasons: dict[str, str] = {}
        self.answers: list[str] = []
        self.claims: list[tuple[str, str, Ruling | None, Ruling | None]] = []
        self.remarks = Remarks([], [], [])
        for kind in ("tables", "figures"):
            (folder / kind).mkdir(parents=True, exist_ok=True)

    def answer(self, text: str) -> None:
        """Answer the chapter's question, in a short paragraph that opens the chapter."""
        self.answers.append(text)

    def claim(self, text: str, source: str, today: Ruling | None, paper: Ruling | None) -> None:
        """Judge one of the paper's conclusions, on the full sample and on the paper's.

        ``source`` is where the paper draws it. None stands for a sample that was not run.
        """
        self.claims.append((text, source, today, paper))

    def heading(self, text: str) -> None:
        """Start a section."""
        self.blocks.append({"kind": "heading", "text": text})

    def paragraph(self, text: str) -> None:
        """Add prose. Its numbers and conclusions must be computed from the results."""
        self.blocks.append({"kind": "paragraph", "text": text})

    def caveat(self, text: str) -> None:
        """Add a highlighted limit of the results."""
        self.blocks.append({"kind": "caveat", "text": text})

    def equations(self, frame: pd.DataFrame) -> None:
        """Add equations, from a frame with the columns ``label`` and ``latex``."""
        self.blocks.append({"kind": "equations", "rows": frame.to_dict("records")})

    def finding(self, label: str, value: str, text: str) -> None:
        """Put a current number, with its uncertainty, on the front page."""
        self.findings.append({"label": label, "value": value, "text": text})

    def absent(self, exhibit: str, reason: str) -> None:
        """Say why one of the paper's tables or figures has no counterpart."""
        self.reasons[exhibit] = reason

    def explain(self, pattern: str, text: str) -> None:
        """Give a tested reason for the differences whose ``spec/sample/quantity`` matches."""
        self.remarks.reasons.append((pattern, text))

    def classify(self, pattern: str, kind: Kind) -> None:
        """Name the kind of the matching published numbers. The first match wins.

        A number that matches nothing is an estimate.
        """
        self.remarks.kinds.append((pattern, kind))

    def uninformative(self, pattern: str, text: str) -> None:
        """Say why agreement on the matching published numbers would prove little."""
        self.remarks.vacuous.append((pattern, text))

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        paper: Sequence[str] = (),
        digits: int = 3,
        folded: bool = False,
    ) -> None:
        """Add a table, without its index. A ``folded`` one opens on a click."""
        stem = f"tables/{self.name}_{name}"
        cells = tables.cells(frame, digits)
        marked = frame.assign(note=self.stamp) if self.stamp else frame
        tables.write_csv(marked, self.folder / f"{stem}.csv")
        source = tables.latex(cells, f"{self.stamp} {caption}")
        (self.folder / f"{stem}.tex").write_text(source, encoding="utf-8")
        self._exhibit("table", f"{stem}.csv", caption, paper, folded, **cells)

    def figure(
        self,
        name: str,
        figure: Figure,
        caption: str,
        paper: Sequence[str] = (),
        folded: bool = False,
    ) -> None:
        """Add a figure made with `nkbr.report.style.panels`, and write the numbers in it."""
        stem = f"figures/{self.name}_{name}"
        numbers = drawn.numbers(figure)
        marked = numbers.assign(note=self.stamp) if self.stamp else numbers
        tables.write_csv(marked, self.folder / f"{stem}.csv")
        if self.stamp:
            figure.text(0.995, 0.003, self.stamp, ha="right", va="bottom", size=7, color=GREY)
        settle(figure)
        figure.savefig(self.folder / f"{stem}.png", dpi=DPI)
        figure.savefig(self.folder / f"{stem}.pdf", metadata={"CreationDate": None})
        self._exhibit("figure", f"{stem}.png", caption, paper, folded)

    def _exhibit(
        self, kind: str, file: str, caption: str, paper: Sequence[str], folded: bool, **more: Any
    ) -> None:
        block = {"kind": kind, "file": file, "caption": caption, "paper": list(paper)}
        self.blocks.append({**block, "folded": folded, **more})
