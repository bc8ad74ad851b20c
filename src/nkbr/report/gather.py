"""Join the chapters into ``report.html`` and the result files beside it."""

import json
import shutil
from pathlib import Path
from typing import Any

import pandas as pd

from nkbr.report import claims, notices, scorecard, verdicts
from nkbr.report.compose import FORMAT
from nkbr.report.page import render
from nkbr.report.provenance import provenance
from nkbr.report.tables import cells, write_csv
from nkbr.results import load, merge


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
        if chapter.get("format") != FORMAT:  # an earlier release's, which is built again on demand
            continue
        if study not in wanted:
            text = "This chapter is from an earlier run; `snakemake --cores 8` updates it."
            chapter["notices"].insert(0, {"kind": "warning", "about": "", "text": text})
        chapter["notices"] += notices.stand_ins(chapter["series"], manifest)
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
    columns = ["study", "exhibit", "title", "rule", "files", "note"]
    tables["exhibits"] = pd.DataFrame(exhibits, columns=columns)
    for name, table in tables.items():
        write_csv(table, results / f"{name}.csv")
    by_study = scorecard.by_study(tables["replication"], {c["name"]: c["title"] for c in chapters})
    by_kind = scorecard.by_kind(tables["replication"])
    write_csv(by_study, results / "tables" / "scorecard.csv")
    write_csv(by_kind, results / "tables" / "scorecard_by_kind.csv")
    run = provenance(results, settings, manifest)
    (results / "run.json").write_text(json.dumps(run, indent=1), encoding="utf-8")
    page = results / "report.html"
    smoke = [notices.SMOKE] * any(chapter["effort"] == "smoke" for chapter in chapters)
    lines = [*notices.listed(chapters), *smoke, f"The report is {page}"]
    (results / "notices.txt").write_text("\n".join(lines), encoding="utf-8")
    last_words = notices.closing(chapters, page)
    (results / "work" / "terminal.txt").write_text(last_words, encoding="utf-8")
    render(
        "report.html",
        page,
        run=run,
        chapters=chapters,
        smoke="".join(smoke),
        unbuilt=[s for s in settings["studies"] if s not in [c["name"] for c in chapters]],
        rule=verdicts.RULE,
        claims_rule=claims.RULE,
        published=len(tables["replication"]),
        checked=int(by_kind["checked"].sum()),
        by_study=cells(by_study),
        by_kind=cells(by_kind),
        sources=cells(_sources(manifest)),
        exhibits=cells(tables["exhibits"]),
    )
