"""Download the catalogue's series, one by one, into a dated vintage."""

import json
import re
import shutil
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from importlib import import_module
from pathlib import Path

import pandas as pd

from nkbr.config.download import Policy
from nkbr.config.series import Series, Source
from nkbr.data.checks import checked
from nkbr.data.locate import DATED, RETRY, download_day
from nkbr.data.periods import finished
from nkbr.data.providers.http import TransientError, UnreachableError, hosts
from nkbr.data.providers.probe import silent_hosts
from nkbr.data.providers.session import Session
from nkbr.data.relations import cross_checked
from nkbr.data.store import Item, describe, publish, timestamp
from nkbr.errors import DataError

DOWNLOADS = Path("data/downloads")
OFFLINE = "The builtin vintage needs no network: `snakemake --cores 8 --config vintage=builtin`."
REROUTED = "used in place of"
GIVE_UP_AFTER = 3  # sources that got no reply from a host, in one run
# Days after which a last observation is suspiciously old.
STALE = {"daily": 30, "panel": 75, "monthly": 200, "quarterly": 330, "annual": 800}
Say = Callable[[str], None]


@dataclass(frozen=True)
class Download:
    """One day's download. ``doubted`` holds the hosts that failed the probe."""

    day: date
    say: Say
    doubted: Collection[str] = ()
    policy: Policy = field(default_factory=Policy)
    root: Path = DOWNLOADS

    @property
    def folder(self) -> Path:
        """Where the day's replies wait until a vintage has them all."""
        return self.root / self.day.isoformat()

    def _table(self, name: str, entry: Series, source: Source, session: Session) -> pd.DataFrame:
        silent = self.folder / "silent" / session.host
        if len(list(silent.glob("*"))) >= GIVE_UP_AFTER:
            session.down = f"{session.host} is unreachable: it left other series unanswered"
        # Imported on demand: python-bcb alone would cost every job a second.
        client = import_module(f"nkbr.data.providers.{source.provider}")
        try:
            table = client.download(session, source, source.daily or entry.frequency == "daily")
            table, notes = finished(table, entry, source, self.day)
            session.notes += notes
            return checked(name, table, entry)
        except UnreachableError:
            silent.mkdir(parents=True, exist_ok=True)
            (silent / _key(source)).touch()
            raise
        except DataError as error:
            if not isinstance(error, TransientError):  # the next attempt must not reuse them
                shutil.rmtree(session.folder, ignore_errors=True)
            raise

    def route(self, name: str, entry: Series, source: Source, host: str) -> Item:
        """A checked series from one host of one source. A DataError's message is a clause."""
        session = Session(
            host,
            self.root,
            self.folder / "replies" / name / _key(source) / host,
            self.day,
            self.policy,
            lambda message: self.say(f"{name}: {message}"),
            lambda table: checked(name, table, entry),
            doubted=host in self.doubted,
        )
        table, notes = self._table(name, entry, source, session), session.notes
        age = (self.day - table["date"].max().date()).days
        if not entry.ended and age > STALE[entry.frequency]:
            notes.append("its last value is old: the provider may have ended it")
        if source.stand_in:
            notes.insert(0, f"a stand-in for {entry.description}")
            entry = entry.model_copy(update={"description": source.stand_in})
        retrieved = timestamp(max(file.stat().st_mtime for file in session.files))
        about = describe(table, entry, source.provider, source.code, retrieved, *notes)
        about |= {"stand_in": True} if source.stand_in else {}
        about |= {"provisional": True} if session.provisional else {}
        return Item(table, about, {f"{name}/{file.name}": file for file in session.files})

    def series(self, name: str, entry: Series) -> Item:
        """A series from the first source and host that passes every check."""
        failures: list[str] = []
        for source in entry.sources:
            for host in hosts(source.provider):
                try:
                    item = self.route(name, entry, source, host)
                except DataError as error:
                    failures.append(f"{source}{at(source, host)}: {error}")
                    continue
                if not failures:
                    return item
                notes = [item.about["note"], f"read from {host}"]
                notes += [f"{REROUTED} {failure}" for failure in failures]
                about = {**item.about, "note": "; ".join(filter(None, notes))}
                about |= {"provisional": True} if source.stand_in else {}
                return Item(item.table, about, item.raw)
        raise DataError("; ".join(failures))


def _key(source: Source) -> str:
    return re.sub(r"\W+", "_", str(source))


def at(source: Source, host: str) -> str:
    """Words that name a host, unless it is its provider's first."""
    return "" if host == hosts(source.provider)[0] else f" at {host}"


def summary(item: Item) -> str:
    """What was downloaded, on one line."""
    about = item.about
    gaps = f"no data for {', '.join(about['gaps'])}" if about["gaps"] else ""
    head = f"{' to '.join(about['span'])} from {about['source']} {about['code']}"
    return "; ".join(filter(None, [head, gaps, about["note"]]))


def probe(providers: Iterable[str], policy: Policy) -> dict[str, str]:
    """The hosts that do not answer, and why. If none answers, there is no network."""
    wanted = sorted(set(providers))
    silent = silent_hosts(wanted, policy)
    if all(host in silent for provider in wanted for host in hosts(provider)):
        reasons = "; ".join(silent.values()) or "the catalogue names no source"
        raise DataError(
            f"No provider answers, so check the network or proxy ({reasons}). {OFFLINE}"
        )
    return silent


def begin(vintage: str, providers: Iterable[str], policy: Policy, output: Path, say: Say) -> None:
    """Start a run: note in ``output`` which hosts seem to be down."""
    silent = probe(providers, policy)
    shutil.rmtree(Download(download_day(vintage), say).folder / "silent", ignore_errors=True)
    for reason in silent.values():
        say(f"{reason}. It is still asked, but only once for a series.")
    output.write_text(json.dumps(silent), encoding="utf-8")


def download_series(
    vintage: str, name: str, entry: Series, policy: Policy, probed: Path, output: Path, say: Say
) -> None:
    """Write a series, or the reason why there is none, to the folder ``output``."""
    download = Download(download_day(vintage), say, json.loads(probed.read_bytes()), policy)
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
    if rerouted := [name for name, item in items.items() if REROUTED in item.about["note"]]:
        say(f"{', '.join(rerouted)} came by a second route; the report's sources say why.")
    if absent:
        say(
            f"It lacks {', '.join(absent)}; only the studies that need them are left out. "
            f"`nkbr data list` says why, and `--config vintage={RETRY}` tries them again."
        )
    provisional = [name for name, item in items.items() if item.about.get("provisional")]
    for name in provisional:
        about = items[name].about
        what = f"is a stand-in: {about['description']}" if about.get("stand_in") else "has gaps"
        say(f"Warning: {name} {what}. `--config vintage={RETRY}` tries its source again.")
    day = download_day(folder.name).isoformat()
    for replies in DOWNLOADS.iterdir():
        spent = replies.name < day or (replies.name == day and not absent and not provisional)
        if DATED.fullmatch(replies.name) and spent:
            shutil.rmtree(replies)
