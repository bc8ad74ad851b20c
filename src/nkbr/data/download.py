"""Download the catalogue's series, one by one, into a dated vintage."""

import json
import re
import shutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from importlib import import_module
from pathlib import Path

import pandas as pd

from nkbr.config.series import Series, Source
from nkbr.data.checks import checked
from nkbr.data.locate import DATED, RETRY, download_day
from nkbr.data.periods import finished
from nkbr.data.providers.http import Policy, TransientError, UnreachableError, unreachable
from nkbr.data.providers.session import Session
from nkbr.data.relations import cross_checked
from nkbr.data.store import Item, describe, publish, timestamp
from nkbr.errors import DataError

DOWNLOADS = Path("data/downloads")
OFFLINE = "The builtin vintage needs no network: `snakemake --cores 8 --config vintage=builtin`."
GIVE_UP_AFTER = 3  # sources of one provider that got no reply, in one run
# Days after which a last observation is suspiciously old.
STALE = {"daily": 30, "panel": 75, "monthly": 200, "quarterly": 330, "annual": 800}
Say = Callable[[str], None]


@dataclass(frozen=True)
class Download:
    """One day's download. ``down`` holds the providers not to be asked, and why."""

    day: date
    say: Say
    down: Mapping[str, str] = field(default_factory=dict)
    policy: Policy = field(default_factory=Policy)
    root: Path = DOWNLOADS

    @property
    def folder(self) -> Path:
        """Where the day's replies wait until a vintage has them all."""
        return self.root / self.day.isoformat()

    def _why_down(self, provider: str) -> str:
        if len(list(self.folder.glob(f"silent/{provider}_*"))) >= GIVE_UP_AFTER:
            return f"{provider} is unreachable: it left {GIVE_UP_AFTER} other series unanswered"
        return self.down.get(provider, "")

    def source(self, name: str, entry: Series, source: Source) -> Item:
        """A checked series from one source. A DataError's message is a clause."""
        key = re.sub(r"\W+", "_", str(source))
        session = Session(
            source.provider,
            self.root,
            self.folder / "replies" / name / key,
            self.day,
            self.policy,
            lambda message: self.say(f"{name}: {message}"),
            self._why_down(source.provider),
        )
        # Imported on demand: python-bcb alone would cost every job a second.
        client = import_module(f"nkbr.data.providers.{source.provider}")
        try:
            table = client.download(session, source, source.daily or entry.frequency == "daily")
            table, notes = finished(table, entry, source, self.day)
            table = checked(name, table, entry)
        except UnreachableError:
            (self.folder / "silent").mkdir(parents=True, exist_ok=True)
            if not session.down:
                (self.folder / "silent" / key).touch()
            raise
        except DataError as error:
            if not isinstance(error, TransientError):  # the next attempt must not reuse them
                shutil.rmtree(session.folder, ignore_errors=True)
            raise
        if (
            not entry.ended
            and (self.day - table["date"].max().date()).days > STALE[entry.frequency]
        ):
            notes.append("its last value is old: the provider may have ended it")
        retrieved = timestamp(max(file.stat().st_mtime for file in session.files))
        about = describe(
            table, entry, source.provider, source.code, retrieved, *session.notes, *notes
        )
        return Item(table, about, {f"{name}/{file.name}": file for file in session.files})

    def series(self, name: str, entry: Series) -> Item:
        """A series from the first of its sources that passes every check."""
        failures: list[str] = []
        for source in entry.sources:
            try:
                item = self.source(name, entry, source)
            except DataError as error:
                failures.append(f"{source}: {error}")
                continue
            notes = [item.about["note"], *(f"used in place of {failure}" for failure in failures)]
            return Item(
                item.table, {**item.about, "note": "; ".join(filter(None, notes))}, item.raw
            )
        raise DataError("; ".join(failures))


def summary(item: Item) -> str:
    """What was downloaded, on one line."""
    about = item.about
    gaps = f"no data for {', '.join(about['gaps'])}" if about["gaps"] else ""
    head = f"{' to '.join(about['span'])} from {about['source']} {about['code']}"
    return "; ".join(filter(None, [head, gaps, about["note"]]))


def probe(providers: Iterable[str], policy: Policy) -> dict[str, str]:
    """The providers that do not answer, and why. If none answers, there is no network."""
    wanted = set(providers)
    down = unreachable(sorted(wanted), policy)
    if set(down) == wanted:
        reasons = "; ".join(down.values()) or "the catalogue names no source"
        raise DataError(
            f"No provider answers, so check the network or proxy ({reasons}). {OFFLINE}"
        )
    return down


def begin(vintage: str, providers: Iterable[str], output: Path, say: Say) -> None:
    """Start a run: note in ``output`` which providers are down."""
    down = probe(providers, Policy())
    shutil.rmtree(Download(download_day(vintage), say).folder / "silent", ignore_errors=True)
    for reason in down.values():
        say(f"{reason}. Its series come from a second source, or are left out.")
    output.write_text(json.dumps(down), encoding="utf-8")


def download_series(
    vintage: str, name: str, entry: Series, probed: Path, output: Path, say: Say
) -> None:
    """Write a series, or the reason why there is none, to the folder ``output``."""
    download = Download(download_day(vintage), say, json.loads(probed.read_bytes()))
    try:
        item = download.series(name, entry)
    except DataError as error:
        say(f"{name}: not downloaded ({error})")
        output.mkdir(parents=True)
        (output / "absent.txt").write_text(str(error), encoding="utf-8")
        return
    say(f"{name}: {summary(item)}")
    output.mkdir(parents=True)
    item.table.to_parquet(output / "table.parquet")
    outcome = {"about": item.about, "raw": item.raw}
    (output / "item.json").write_text(json.dumps(outcome, default=str), encoding="utf-8")


def store_download(folder: Path, outcomes: Iterable[Path], say: Say) -> None:
    """Store what `download_series` wrote as a vintage, with the reasons for what is absent."""
    items, absent = {}, {}
    for outcome in outcomes:
        if (outcome / "absent.txt").exists():
            absent[outcome.name] = (outcome / "absent.txt").read_text(encoding="utf-8")
            continue
        saved = json.loads((outcome / "item.json").read_bytes())
        raw = {relative: Path(file) for relative, file in saved["raw"].items()}
        items[outcome.name] = Item(pd.read_parquet(outcome / "table.parquet"), saved["about"], raw)
    if not items:
        name, reason = next(iter(absent.items()))
        raise DataError(f"No series could be downloaded (first, {name}: {reason}). {OFFLINE}")
    publish(folder, "download", cross_checked(items, say), absent)
    say(f"Stored vintage {folder.name}, with {len(items)} series.")
    if absent:
        say(
            f"It lacks {', '.join(absent)}; only the studies that need them are left out. "
            f"`nkbr data list` says why, and `--config vintage={RETRY}` tries them again."
        )
    day = download_day(folder.name).isoformat()
    for replies in DOWNLOADS.iterdir():
        spent = replies.name < day or (replies.name == day and not absent)
        if DATED.fullmatch(replies.name) and spent:
            shutil.rmtree(replies)
