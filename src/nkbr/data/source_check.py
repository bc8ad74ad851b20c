"""Try each source of the catalogue on a short stretch, storing nothing."""

from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from nkbr.config.download import Policy
from nkbr.config.load import load_config
from nkbr.config.series import load_catalogue
from nkbr.data.checks import shape
from nkbr.data.download import Download, at, probe, summary
from nkbr.data.providers.http import hosts
from nkbr.errors import DataError


def check_sources(names: Sequence[str], day: date, say: Callable[[str], None]) -> int:
    """Report on every source and host of the named series, or of all. Returns how many failed."""
    catalogue = load_catalogue()
    served = [name for name, entry in catalogue.items() if entry.sources]
    if unknown := [name for name in names if name not in served]:
        raise DataError(f"'{unknown[0]}' has no source to check. Use one of {', '.join(served)}.")
    policy = Policy(**load_config({})["download"] | {"attempts": 2})
    down = probe({s.provider for name in names or served for s in catalogue[name].sources}, policy)
    recent = (pd.Period(day, "M") - 2).start_time.date()
    failed = 0
    with TemporaryDirectory() as scratch:
        download = Download(day, lambda message: None, down, policy, Path(scratch))
        for name in names or served:
            entry = catalogue[name]
            for source, host in [(s, h) for s in entry.sources for h in hosts(s.provider)]:
                long = source.daily or entry.frequency in ("daily", "panel")
                if long and entry.frequency in ("daily", "panel", "monthly") and not entry.ended:
                    source = source.model_copy(update={"start": recent})
                mark = at(source, host) + ("" if source.confirmed else " (unconfirmed code)")
                try:
                    item = download.route(name, entry, source, host)
                except DataError as error:
                    say(f"FAILED  {name}{mark}: {source}: {error}")
                    failed += 1
                    continue
                last = item.table[shape(name, entry.frequency)[1]].iloc[-1]
                say(f"ok      {name}{mark}: {summary(item)}; last value {last:g} ({entry.unit})")
    return failed
