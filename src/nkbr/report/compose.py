"""Write one study's chapter into a folder: its blocks, tables, figures and verdicts."""

import json
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

from nkbr.report import claims, scorecard, verdicts
from nkbr.report.chapter import Chapter
from nkbr.report.notices import SMOKE, distinct, not_run
from nkbr.results import ESTIMATE_COLUMNS, Bundle, save

FORMAT = 2  # of chapter.json


def _index(chapter: Chapter, exhibits: dict[str, str], notices: list[dict[str, str]]) -> list[Any]:
    """Each of the paper's tables and figures, with our files or the reason for having none."""
    blocked = " ".join(
        f"Not run ({n['about']}): {n['text']}" for n in notices if n["kind"] == "not run"
    )
    blocked = blocked or "The configured specs do not make it."
    rows = []
    for exhibit, title in exhibits.items():
        files = [block["file"] for block in chapter.blocks if exhibit in block.get("paper", ())]
        reason = chapter.reasons.get(exhibit, "" if files else blocked)
        rule = "write_chapter" if files else ""
        rows.append(
            {"exhibit": exhibit, "title": title, "rule": rule, "files": files, "note": reason}
        )
    return rows


def _claims(chapter: Chapter) -> pd.DataFrame:
    def ruled(ruling: claims.Ruling | None, sample: str) -> claims.Ruling:
        return ruling or claims.Ruling("cannot tell", f"Not run on {sample}.")

    rows = [
        [text, source, *ruled(today, "today's data"), *ruled(paper, "the paper's sample")]
        for text, source, today, paper in chapter.claims
    ]
    return pd.DataFrame(rows, columns=claims.COLUMNS, dtype=str)


def _closing_tables(chapter: Chapter, results: Bundle, replication: pd.DataFrame) -> None:
    if "samples" in results:
        chapter.heading("Data and samples")
        spans = results["samples"]
        keys = [column for column in spans if column != "spec"]
        merged = spans.groupby(keys, sort=False)["spec"].agg(", ".join).reset_index()
        caption = "The dates and series behind each fit, under its name in `estimates.csv`."
        chapter.table("samples", merged[["spec", *keys]], caption, folded=True)
    judged = replication[replication["verdict"] != "not run"]
    if len(judged):
        chapter.heading("Published numbers beside ours")
        caption = f"The verdicts on {len(judged)} of the paper's {len(replication)} numbers."
        chapter.table("scorecard", scorecard.by_kind(replication), caption)
        shown = ["table", "spec", "sample", "quantity", "published", "value", "verdict", "reason"]
        caption = "Each published number that this vintage allows us to check."
        table = judged[shown].rename(columns={"value": "ours"})
        chapter.table("replication", table, caption, digits=4, folded=True)


def compose(
    module: ModuleType, results: Bundle, published: pd.DataFrame, effort: str, folder: Path
) -> None:
    """Run ``write(chapter, results)`` of a study's ``chapter`` module, and store what it made.

    The module also gives TITLE, QUESTION, PAPER (a citation, or empty) and EXHIBITS, the titles of
    all the paper's tables and figures by their numbers. ``results["published"]`` is the paper's.
    """
    study = module.__name__.split(".")[-2]
    chapter = Chapter(study, folder, SMOKE if effort == "smoke" else "")
    module.write(chapter, {**results, "published": published})
    replication = verdicts.replication(results, published, chapter.remarks)
    _closing_tables(chapter, results, replication)
    estimates = results.get("estimates", pd.DataFrame(columns=ESTIMATE_COLUMNS))
    estimates = estimates.fillna({"interval": "", "flag": ""}).assign(effort=effort)
    replication.insert(verdicts.COLUMNS.index("kind"), "effort", effort)
    judged = {"replication": replication, "claims": _claims(chapter).assign(effort=effort)}
    save({"estimates": estimates, **judged}, folder)
    notices = distinct(results)
    content = {
        "format": FORMAT,
        "name": study,
        "title": module.TITLE,
        "question": module.QUESTION,
        "paper": module.PAPER,
        "effort": effort,
        "notices": notices,
        "series": " ".join(results["samples"]["series"].unique()) if "samples" in results else "",
        "not_run": not_run(results),
        "answers": chapter.answers,
        "claims": judged["claims"].to_dict("records"),
        "findings": chapter.findings,
        "blocks": chapter.blocks,
        "exhibits": _index(chapter, module.EXHIBITS, notices),
    }
    (folder / "chapter.json").write_text(json.dumps(content), encoding="utf-8")
