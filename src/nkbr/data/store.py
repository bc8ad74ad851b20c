"""Write a vintage, so that it appears whole or not at all."""

import json
import os
import shutil
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from nkbr import __version__
from nkbr.config.series import Series
from nkbr.data.checks import gaps
from nkbr.data.locate import FORMAT, MANIFEST, seal, sha256, verify
from nkbr.data.vintage import label
from nkbr.errors import DataError


@dataclass(frozen=True)
class Item:
    """A checked table, its entry in the manifest, and the files that it was read from.

    ``raw`` maps a path under the vintage's ``raw/`` folder to the file to copy there.
    """

    table: pd.DataFrame
    about: dict[str, Any]
    raw: dict[str, Path] = field(default_factory=dict)


def timestamp(seconds: float | None = None) -> str:
    """A time in UTC, by default the present."""
    moment = datetime.now(UTC) if seconds is None else datetime.fromtimestamp(seconds, UTC)
    return moment.isoformat(timespec="seconds")


def describe(
    table: pd.DataFrame, entry: Series, source: str, code: str, retrieved: str, *notes: str
) -> dict[str, Any]:
    """A series' entry in the manifest."""
    dates = table["date"]
    return {
        "description": entry.description,
        "source": source,
        "code": code,
        "unit": entry.unit,
        "frequency": entry.frequency,
        "span": [label(dates.min(), entry.frequency), label(dates.max(), entry.frequency)],
        "observations": len(table),
        "gaps": gaps(dates, entry.frequency),
        "retrieved": retrieved,
        "note": "; ".join(filter(None, [entry.note, *notes])),
    }


def refuse_existing(folder: Path) -> None:
    """Raise DataError if a vintage of that name is stored."""
    if folder.exists():
        raise DataError(
            f"Vintage '{folder.name}' exists, and a stored vintage is never changed. "
            f"Choose another name, or remove {folder} first."
        )


def _fill(draft: Path, items: Mapping[str, Item], manifest: dict[str, Any]) -> None:
    for name, item in items.items():
        item.table.to_parquet(draft / f"{name}.parquet", index=False)
        raw = {f"raw/{relative}": file for relative, file in item.raw.items()}
        for relative, file in raw.items():
            (draft / relative).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, draft / relative)
            manifest["raw"][relative] = sha256(draft / relative)
        own = {"raw": list(raw), "sha256": sha256(draft / f"{name}.parquet")}
        manifest["series"][name] = {**item.about, **own}
    text = json.dumps({**manifest, "sha256": seal(manifest)}, indent=1, ensure_ascii=False)
    (draft / MANIFEST).write_text(text + "\n", encoding="utf-8")
    for file in filter(Path.is_file, draft.rglob("*")):
        with file.open("rb") as stream:
            os.fsync(stream.fileno())


def extend(folder: Path, items: Mapping[str, Item]) -> None:
    """Add the series that a stored vintage lacks. Its own files stay as they are.

    The manifest is replaced last and in one step, and the earlier one is kept beside it.
    """
    verify(folder)
    earlier = (folder / MANIFEST).read_bytes()
    manifest = json.loads(earlier)
    new = {name: item for name, item in items.items() if name not in manifest["series"]}
    if not new:
        return
    draft = folder.with_name(f".draft-{folder.name}-{uuid.uuid4().hex}")
    draft.mkdir()
    try:
        (draft / f"manifest.{manifest['sha256'][:8]}.json").write_bytes(earlier)
        _fill(draft, new, manifest)
        for file in [file for file in draft.rglob("*") if file.is_file()]:
            target = folder / file.relative_to(draft)
            if not target.exists() or target.stem in new:
                target.parent.mkdir(parents=True, exist_ok=True)
                file.replace(target)
        (draft / MANIFEST).replace(folder / MANIFEST)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def publish(
    folder: Path, origin: str, items: Mapping[str, Item], absent: Mapping[str, str] | None = None
) -> None:
    """Store a vintage. ``origin`` is builtin, import or download; ``absent`` gives reasons.

    It is written under a hidden name and renamed, which fails if the name was taken meanwhile.
    """
    refuse_existing(folder)
    draft = folder.with_name(f".draft-{folder.name}-{uuid.uuid4().hex}")
    draft.mkdir(parents=True)
    manifest = {
        "format": FORMAT,
        "name": folder.name,
        "origin": origin,
        "created": datetime.now(UTC).isoformat(),
        "nkbr": __version__,
        "series": {},
        "absent": dict(absent or {}),
        "raw": {},
    }
    try:
        _fill(draft, items, manifest)
        draft.rename(folder)
    except OSError:
        refuse_existing(folder)
        raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)
