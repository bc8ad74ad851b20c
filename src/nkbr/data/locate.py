"""Vintages' names, folders and manifests. Imports nothing heavy: the Snakefile loads it."""

import difflib
import hashlib
import json
import os
import re
from datetime import date
from pathlib import Path
from typing import Any

from nkbr.errors import DataError

FORMAT = 1
VINTAGES = Path("data/vintages")
MANIFEST = "manifest.json"
TODAY, RETRY, BUILTIN = "today", "today-retry", "builtin"
# Holds the dated name of a download under way, so that every job of a run agrees on it.
PINNED = "NKBR_TODAY"
DATED = re.compile(r"(\d{4}-\d\d-\d\d)(?:\.(\d+))?")
# Series that a builtin vintage lacks if an earlier version stored it.
LATER_BUILTIN = ("ipca_free", "ipca_administered", "unemployment")
# Wrong descriptions that stored manifests hold, and the right ones.
CORRECTIONS = {
    "Real usual wage bill, monthly, seasonally adjusted": (
        "Nominal usual wage bill (despite its name), monthly, seasonally adjusted"
    )
}


def is_stored(name: str) -> bool:
    """Whether a vintage has a folder. It may still be damaged."""
    return (VINTAGES / name).is_dir()


def stored_names() -> list[str]:
    """The vintages of the working folder."""
    folders = VINTAGES.iterdir() if VINTAGES.is_dir() else []
    return sorted(f.name for f in folders if f.is_dir() and not f.name.startswith("."))


def download_day(name: str) -> date:
    """The day in a name such as 2026-12-20 or 2026-12-20.2."""
    try:
        return date.fromisoformat(name[:10] if DATED.fullmatch(name) else "")
    except ValueError:
        raise DataError(f"{PINNED} is '{name}'. Unset it, or set it to a YYYY-MM-DD.") from None


def _todays_name(retry: bool) -> str:
    pinned = os.environ.get(PINNED)
    if pinned:
        download_day(pinned)
        return pinned
    day = date.today().isoformat()
    matches = filter(None, map(DATED.fullmatch, stored_names()))
    rounds = {int(match[2] or 1): match[0] for match in matches if match[1] == day}
    if not rounds:
        return day
    latest = rounds[max(rounds)]
    manifest = read_manifest(VINTAGES / latest)
    lacking = manifest["absent"] or any(s.get("provisional") for s in manifest["series"].values())
    if manifest["origin"] != "download" or (retry and lacking):
        return f"{day}.{max(rounds) + 1}"
    return latest


def resolve_vintage(name: str) -> str:
    """The folder name that a vintage has, or will have once built.

    ``today`` is the day's latest download. ``today-retry`` is the same if that one is complete,
    and else a new one, DATE.2 and so on.
    """
    if name in (TODAY, RETRY):
        return _todays_name(retry=name == RETRY)
    if name == BUILTIN or name in stored_names():
        return name
    known = sorted({BUILTIN, TODAY, *stored_names()})
    near = difflib.get_close_matches(name, known, n=1)
    raise DataError(
        f"There is no vintage '{name}' in {VINTAGES.resolve()}. "
        + (f"Did you mean '{near[0]}'? " if near else "")
        + f"Use one of {', '.join(known)}, or make it with `nkbr data import PATH --name {name}`."
    )


def sha256(file: Path) -> str:
    """A file's hash, in hexadecimal."""
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def seal(manifest: dict[str, Any]) -> str:
    """The hash of a manifest's own content, which catches an edit to it."""
    content = {key: value for key, value in manifest.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _damaged(folder: Path, problem: str) -> DataError:
    cure = "run again" if folder.name == BUILTIN else "import or download it again"
    return DataError(
        f"Vintage '{folder.name}' is damaged: {problem}. "
        f"Restore {folder} from a copy, or move it away and {cure}."
    )


def read_manifest(folder: Path) -> dict[str, Any]:
    """A vintage's manifest, if it is intact and of a format that this version reads.

    A description that is known to be wrong is corrected here, never in the file.
    """
    if not folder.is_dir():
        raise DataError(f"There is no vintage at {folder}. `nkbr data list` shows those stored.")
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        version = manifest["format"]
    except (OSError, ValueError, KeyError, TypeError):
        raise _damaged(folder, f"{MANIFEST} is missing or unreadable") from None
    if version != FORMAT:
        raise DataError(f"{folder} has format {version}; this nkbr reads {FORMAT}. Upgrade nkbr.")
    if manifest.get("sha256") != seal(manifest):
        raise _damaged(folder, f"{MANIFEST} does not match its SHA-256")
    if wages := manifest["series"].get("real_wage_bill"):
        wages["description"] = CORRECTIONS.get(wages["description"], wages["description"])
    return manifest


def is_complete(name: str) -> bool:
    """Whether a vintage is stored and, if it is ``builtin``, holds this version's series."""
    if name != BUILTIN or not is_stored(name):
        return is_stored(name)
    return set(LATER_BUILTIN) <= set(read_manifest(VINTAGES / name)["series"])


def verify_file(folder: Path, relative: str, expected: str) -> None:
    """Raise DataError unless a vintage's file is as it was stored."""
    if not (folder / relative).is_file():
        raise _damaged(folder, f"{relative} is missing")
    if sha256(folder / relative) != expected:
        raise _damaged(folder, f"{relative} does not match its SHA-256")


def verify(folder: Path) -> None:
    """Check every file of a vintage against its hash."""
    manifest = read_manifest(folder)
    for name, entry in manifest["series"].items():
        verify_file(folder, f"{name}.parquet", entry["sha256"])
    for relative, expected in manifest["raw"].items():
        verify_file(folder, relative, expected)


def _copy(folder: Path) -> bytes:
    return (json.dumps(read_manifest(folder), indent=1, ensure_ascii=False) + "\n").encode()


def is_current(marker: Path, folder: Path) -> bool:
    """Whether ``marker`` is a copy of the manifest as it reads now."""
    return marker.is_file() and marker.read_bytes() == _copy(folder)


def mark(folder: Path, marker: Path) -> None:
    """Check a vintage, and copy its manifest to the file that workflow rules depend on."""
    verify(folder)
    marker.write_bytes(_copy(folder))
