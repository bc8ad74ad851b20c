"""Join the chapters into ``report.html`` and the result files beside it."""

import json
import shutil
from pathlib import Path
from typing import Any

import pandas as pd

from nkbr.report import verdicts
from nkbr.report.compose import SMOKE
from nkbr.report.page import render
from nkbr.report.provenance import provenance
from nkbr.report.tables import cells, write_csv
from nkbr.results import load, merge


def _terminal_text(chapters: list[dict[str, Any]], page: Path) -> str:
    lines = [
        f"{chapter['name']}, {n['kind']}" + f" ({n['about']})" * bool(n["about"]) + f": {n['text']}"
        for chapter in chapters
        for n in chapter["notices"]
    ]
    smoke = [SMOKE] * any(chapter["effort"] == "smoke" for chapter in chapters)
    return "\n".join([*lines, *smoke, f"The report is {page}"])


def _scorecard(chapters: list[dict[str, Any]], replication: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for chapter in chapters:
        own = replication.loc[replication["study"] == chapter["name"], "verdict"]
        counts = {verdict: int((own == verdict).sum()) for verdict in verdicts.VERDICTS}
        rows.append({"study": chapter["title"], "published": len(own), **counts})
    return pd.DataFrame(rows)


def _sources(manifest: dict[str, Any]) -> pd.DataFrame:
    columns = ["description", "unit", "source", "code"]
    rows = [
        {"series": name, **{k: about[k] for k in columns}, "dates": " to ".join(about["span"])}
        | {"note": about["note"]}
        for name, about in manifest["series"].items()
    ]
    return pd.DataFrame(rows)


def gather(
    results: Path, settings: dict[str, Any], wanted: list[str], manifest: dict[str, Any]
) -> None:
    """Gather the ``wanted`` studies and, marked as kept, any other that was built before."""
    chapters, frames = [], []
    for kind in ("tables", "figures"):
        (results / kind).mkdir(exist_ok=True)
    for study in settings["studies"]:
        folder = results / "work" / study / "chapter"
        if not (folder / "chapter.json").exists():
            continue
        chapter = json.loads((folder / "chapter.json").read_bytes())
        if study not in wanted:
            text = "This chapter is from an earlier run; `snakemake --cores 8` updates it."
            chapter["notices"].insert(0, {"kind": "warning", "about": "", "text": text})
        chapters.append(chapter)
        frames.append({k: f.assign(study=study)[["study", *f]] for k, f in load(folder).items()})
        for kind in ("tables", "figures"):
            shutil.copytree(folder / kind, results / kind, dirs_exist_ok=True)
    tables = merge(frames)
    exhibits = [
        {"study": chapter["name"], **row, "files": " ".join(row["files"])}
        for chapter in chapters
        for row in chapter["exhibits"]
    ]
    tables["exhibits"] = pd.DataFrame(exhibits)
    for name, table in tables.items():
        write_csv(table, results / f"{name}.csv")
    scorecard = _scorecard(chapters, tables["replication"])
    write_csv(scorecard, results / "tables" / "scorecard.csv")
    run = provenance(results, settings, manifest)
    (results / "run.json").write_text(json.dumps(run, indent=1), encoding="utf-8")
    page = results / "report.html"
    (results / "notices.txt").write_text(_terminal_text(chapters, page), encoding="utf-8")
    render(
        "report.html",
        page,
        run=run,
        chapters=chapters,
        smoke=SMOKE if any(chapter["effort"] == "smoke" for chapter in chapters) else "",
        unbuilt=[s for s in settings["studies"] if s not in [c["name"] for c in chapters]],
        rule=verdicts.RULE,
        scorecard=cells(scorecard),
        sources=cells(_sources(manifest)),
        exhibits=cells(tables["exhibits"]),
    )
