"""The requests behind one source: retried, paced, and kept so that a download resumes."""

import json
import math
import time
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import tenacity
from filelock import FileLock

from nkbr.config.download import Policy
from nkbr.data.providers.http import Reply, TransientError, UnreachableError, get
from nkbr.errors import DataError

T = TypeVar("T")


@dataclass
class Session:
    """``root`` is shared by all jobs; ``folder`` holds this source's replies of this ``day``.

    ``down`` is the reason, if any, for which the host is not to be asked at all. A ``doubted``
    host failed the probe, and is not asked twice until it has answered. ``check`` raises for a
    table that the series cannot hold, and ``provisional`` says that a retry may get more.
    """

    host: str
    root: Path
    folder: Path
    day: date
    policy: Policy
    say: Callable[[str], None]
    check: Callable[[pd.DataFrame], Any]
    down: str = ""
    doubted: bool = False
    provisional: bool = False
    files: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def get(self, url: str, soap: bytes | None = None) -> Reply:
        """One attempt. A host gets one request at a time, whatever the number of jobs."""
        self.root.mkdir(parents=True, exist_ok=True)
        with FileLock(self.root / f"{self.host}.lock"):
            try:
                reply = get(url, self.policy, soap)
            finally:
                time.sleep(self.policy.pause)
        self.doubted = False
        return reply

    def _wait(self, state: Any) -> float:
        doubling = self.policy.back_off * 2 ** (state.attempt_number - 1)
        return max(doubling, state.outcome.exception().wait)

    def fetch(
        self,
        name: str,
        request: str | Callable[[], Reply],
        parse: Callable[[Reply], T],
        keep: Callable[[T], Any] = lambda result: True,
        twice_only: tuple[type[Exception], ...] = (),
    ) -> T:
        """The parsed reply to a URL or a call. One that parses is kept as ``name``, if ``keep``.

        Errors in ``twice_only`` end the attempts early, as the caller has a better cure.
        """
        file = self.folder / name
        if file.is_file():
            try:
                result = parse(Reply(file.read_bytes()))
            except DataError:
                self.say(f"{file} is damaged, so it is fetched again")
            else:
                if keep(result):
                    self.files.append(file)
                    return result
        if self.down:
            raise UnreachableError(self.down)

        def attempt() -> tuple[Reply, T]:
            reply = self.get(request) if isinstance(request, str) else request()
            return reply, parse(reply)

        def stop(state: Any) -> bool:
            limit = 2 if isinstance(state.outcome.exception(), twice_only) else math.inf
            return self.doubted or state.attempt_number >= min(limit, self.policy.attempts)

        reply, result = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(TransientError),
            stop=stop,
            wait=self._wait,
            before_sleep=self._report_retry,
            reraise=True,
        )(attempt)
        if not keep(result):
            return result
        file.parent.mkdir(parents=True, exist_ok=True)
        draft = file.with_name(f".{uuid.uuid4().hex}")
        draft.write_bytes(reply.body)
        self.files.append(draft.replace(file))
        return result

    def _report_retry(self, state: Any) -> None:
        self.say(f"{state.outcome.exception()}; trying again in {state.upcoming_sleep:g} s")


def json_body(reply: Reply, hint: str = "") -> Any:
    """A reply's JSON."""
    try:
        return json.loads(reply.body)
    except ValueError:
        raise reply.unexpected(hint) from None


def records(reply: Reply, content: Any, *keys: str) -> list[dict[str, Any]]:
    """``content`` as a list of objects, each of which has the keys."""
    wanted = set(keys)
    if isinstance(content, list) and all(isinstance(r, dict) and wanted <= set(r) for r in content):
        return content
    raise reply.unexpected()


def odata_rows(reply: Reply, *keys: str) -> list[dict[str, Any]]:
    """The rows of an OData reply. Its context names an internal host, and is never followed."""
    reply.require_ok()
    content = json_body(reply)
    return records(reply, content.get("value") if isinstance(content, dict) else None, *keys)


def observations(
    rows: Iterable[tuple[Any, Any]], form: str, missing: tuple[str, ...] = ()
) -> pd.DataFrame:
    """Pairs of date and value as a table, with NaN for null, "" and the ``missing`` markers."""
    raw = pd.DataFrame(list(rows), columns=["date", "value"], dtype=object).map(str)
    blank = raw["value"].isin(["None", "", *missing])
    dates = pd.to_datetime(raw["date"], format=form, errors="coerce")
    values = pd.to_numeric(raw["value"], errors="coerce")
    wrong = dates.isna() | (values.isna() & ~blank)
    if wrong.any():
        day, value = raw[wrong].iloc[0]
        raise DataError(f"the row {day[:40]!r}, {value[:40]!r} is not a date and a number")
    # `float` rounds correctly, so a value is the same here as in an imported file.
    return pd.DataFrame({"date": dates, "value": raw["value"].mask(blank, "nan").astype(float)})


def check_unit(stated: Iterable[str], expected: str | None) -> None:
    """Raise unless every unit that the provider states contains the expected one."""
    for unit in stated:
        if expected and expected.casefold() not in unit.casefold():
            raise DataError(
                f"its unit is '{unit}', not '{expected}'; correct the code or 'unit' in "
                "config/series.yaml"
            )
