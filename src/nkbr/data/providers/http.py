"""One request to a provider, with timeouts; and a quick test of which providers answer."""

import os
import re
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import urlsplit

import requests
import urllib3

from nkbr import __version__
from nkbr.errors import DataError

# With this set to http://mirror, https://host/path is asked for as http://mirror/host/path.
MIRROR = "NKBR_MIRROR"
MAX_REPLY = 100_000_000
AGENT = f"nkbr/{__version__}"  # FRED hangs on an agent that looks like a browser
HOSTS = {
    "sgs": ["api.bcb.gov.br"],
    "focus": ["olinda.bcb.gov.br"],
    "ibge": ["servicodados.ibge.gov.br", "apisidra.ibge.gov.br"],
    "ipeadata": ["www.ipeadata.gov.br"],
    "fred": ["fred.stlouisfed.org"],
    "b3": ["www.b3.com.br"],
}


class TransientError(DataError):
    """A failure that another attempt may not meet. ``wait`` is the server's own request."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


class UnreachableError(TransientError):
    """No complete reply arrived."""


@dataclass(frozen=True)
class Policy:
    """How patient and how polite to be, in seconds."""

    connect: float = 10
    silence: float = 45  # SGS takes about 30 s to refuse an unknown code
    total: float = 300
    attempts: int = 4
    back_off: float = 1  # doubled after each attempt
    pause: float = 0.2  # after each request, during which no job may ask that provider
    probe: float = 12


@dataclass(frozen=True)
class Reply:
    """A provider's answer."""

    body: bytes
    status: int = 200
    retry_after: float = 0

    def gist(self) -> str:
        """A page's title, or the start of the text, on one line."""
        content = self.body[:20_000].decode("utf-8", errors="replace")
        title = re.search(r"<title>(.*?)</title>", content, re.DOTALL | re.IGNORECASE)
        words = " ".join((title[1] if title else content).split())
        return "".join(filter(str.isprintable, words))[:200] or "no content"

    def require_ok(self) -> None:
        """Raise unless the status is 200."""
        message = f"status {self.status}: {self.gist()}"
        if self.status in (304, 408, 429) or self.status >= 500:
            raise TransientError(message, self.retry_after)
        if self.status == 403 and b"Just a moment" in self.body:
            raise DataError("status 403: the site's Cloudflare challenge refuses scripts")
        if self.status != 200:
            raise DataError(message)

    def unexpected(self, hint: str = "") -> TransientError:
        """The error for a body that is not data, although its status may say so."""
        return TransientError(f"status {self.status}, but not data: {self.gist()}{hint}")


def address(url: str) -> str:
    """Where a provider's URL is asked for."""
    mirror = os.environ.get(MIRROR)
    return f"{mirror.rstrip('/')}/{url.split('://', 1)[1]}" if mirror else url


def _cause(error: Exception) -> str:
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return "timed out"
    if isinstance(error, requests.exceptions.SSLError):
        return "its TLS certificate or handshake failed"
    if isinstance(error, requests.ConnectionError):
        return "no connection"
    return (
        "the reply was cut off" if isinstance(error, urllib3.exceptions.HTTPError) else str(error)
    )


def get(url: str, policy: Policy) -> Reply:
    """One attempt. The URL must be percent-encoded already."""
    target, started, body = address(url), time.monotonic(), bytearray()
    try:
        with requests.get(
            target,
            headers={"User-Agent": AGENT},
            timeout=(policy.connect, policy.silence),
            stream=True,
        ) as response:
            while chunk := response.raw.read1(65536, decode_content=True):
                body += chunk
                if time.monotonic() - started > policy.total:
                    raise requests.Timeout
                if len(body) > MAX_REPLY:
                    raise DataError(f"the reply is over {MAX_REPLY:,} bytes")
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        host = urlsplit(target).hostname or target
        raise UnreachableError(f"{host} is unreachable: {_cause(error)}") from None
    wait = response.headers.get("Retry-After", "")
    return Reply(bytes(body), response.status_code, min(float(wait), 60) if wait.isdecimal() else 0)


def unreachable(providers: Iterable[str], policy: Policy) -> dict[str, str]:
    """The providers that give no reply of any status within ``policy.probe``, and why.

    Each host gets a thread that can be abandoned, since a name look-up has no timeout.
    """
    hosts = {host: provider for provider in providers for host in HOSTS[provider]}
    problems = {host: f"{host} is unreachable: timed out" for host in hosts}

    def ask(host: str) -> None:
        for wait in (0, policy.back_off):
            time.sleep(wait)
            try:
                url, agent = address(f"https://{host}/"), {"User-Agent": AGENT}
                requests.head(url, headers=agent, timeout=policy.probe / 2)
            except requests.RequestException as error:
                problems[host] = f"{host} is unreachable: {_cause(error)}"
            else:
                problems[host] = ""
                return

    threads = [threading.Thread(target=ask, args=[host], daemon=True) for host in hosts]
    deadline = time.monotonic() + policy.probe
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
    reasons = {provider: [problems[h] for h in HOSTS[provider]] for provider in hosts.values()}
    return {provider: found[0] for provider, found in reasons.items() if all(found)}
