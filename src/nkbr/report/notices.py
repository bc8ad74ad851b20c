"""What was not run, filled or replaced, in words for the page, for a file and for the terminal."""

import re
from pathlib import Path
from typing import Any

from nkbr.report.text import listing
from nkbr.results import Bundle

SMOKE = "Smoke test: too few draws and starts to cite."
Chapters = list[dict[str, Any]]


def distinct(results: Bundle) -> list[dict[str, str]]:
    """Each distinct notice once, with the specs and samples that it is about."""
    found: list[dict[str, str]] = []
    if "notices" in results:
        for (kind, text), rows in results["notices"].groupby(["kind", "text"], sort=False):
            specs, samples = (list(filter(None, rows[k].unique())) for k in ("spec", "sample"))
            named = listing(specs) if len(specs) <= 4 else f"{len(specs)} specs"
            about = ", ".join(
                filter(None, [named, listing(samples) and f"sample {listing(samples)}"])
            )
            found.append({"kind": kind, "about": about, "text": text})
    return found


def stand_ins(used: str, manifest: dict[str, Any]) -> list[dict[str, str]]:
    """A notice for each series named in ``used`` that was downloaded from a substitute source."""
    return [
        {"kind": "stand-in", "about": "", "text": f"In place of {name}: {about['description']}."}
        for name, about in manifest["series"].items()
        if about.get("stand_in") and name in re.findall(r"\w+", used)
    ]


def not_run(results: Bundle) -> str:
    """In a few words, how much of a study the vintage could not support."""
    notes = results["notices"].query("kind == 'not run'") if "notices" in results else None
    if notes is None or notes.empty:
        return ""
    if "samples" not in results or "estimates" not in results:
        return "every estimate from data"
    samples = set(notes["sample"])
    whole = "paper" in samples and "paper" not in set(results["estimates"]["sample"])
    parts = ["the paper's own sample"] * whole + ["some variants"] * bool(
        samples - {"paper"} or not whole
    )
    return listing(parts)


def listed(chapters: Chapters) -> list[str]:
    """Every notice, a line each."""
    return [
        f"{chapter['name']}, {n['kind']}" + f" ({n['about']})" * bool(n["about"]) + f": {n['text']}"
        for chapter in chapters
        for n in chapter["notices"]
    ]


def _missing(chapters: Chapters) -> list[str]:
    """The first data that each study lacked, and then the first command that gets it."""
    lines, cures = [], []
    for chapter in chapters:
        unrun = [n["text"] for n in chapter["notices"] if n["kind"] == "not run"]
        if texts := [text for text in unrun if "`" in text]:
            reason, *rest = re.split(r"(?<=\.) (?=[A-Z])", texts[0])
            lines.append(f"Not run in {chapter['name']}: {chapter['not_run']}. {reason}")
            cures += [sentence for sentence in rest if "`" in sentence]
    return lines + cures[:1]


def closing(chapters: Chapters, page: Path) -> str:
    """A build's last lines: what data was missing, the headline, a count and the report's path."""
    answers = [text for chapter in chapters if chapter["findings"] for text in chapter["answers"]]
    headline = [re.split(r"(?<=\.) (?=[A-Z])", text)[0] for text in answers[:1]]
    kinds = [n["kind"] for chapter in chapters for n in chapter["notices"]]
    counts = ", ".join(f"{kind}: {kinds.count(kind)}" for kind in dict.fromkeys(kinds))
    where = page.with_name("notices.txt")
    count = f"Notices: {len(kinds)} ({counts}), in {where}" if kinds else "No notices."
    smoke = [SMOKE] * any(chapter["effort"] == "smoke" for chapter in chapters)
    return "\n".join([*_missing(chapters), "", *headline, *smoke, count, f"The report is {page}"])
