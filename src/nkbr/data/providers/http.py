"""One request to a provider, with timeouts."""

import os
import re
import time
from dataclasses import dataclass
from urllib.parse import urlsplit

import requests
import urllib3

from nkbr import __version__
from nkbr.config.download import Policy
from nkbr.errors import DataError

# With this set to http://mirror, https://host/path is asked for as http://mirror/host/path.
MIRROR = "NKBR_MIRROR"
MAX_REPLY = 100_000_000
# Each provider's hosts, which serve the same codes and are tried in order.
HOSTS = {
    "sgs": ["api.bcb.gov.br", "www3.bcb.gov.br"],
    "focus": ["olinda.bcb.gov.br"],
    "ibge": ["servicodados.ibge.gov.br", "apisidra.ibge.gov.br"],  # SIDRA often refuses scripts
    "ipeadata": ["www.ipeadata.gov.br"],
    "fred": ["fred.stlouisfed.org", "api.stlouisfed.org", "alfred.stlouisfed.org"],
    "b3": ["www.b3.com.br"],
    "tesouro": ["www.tesourotransparente.gov.br"],
}
FRED_KEY = "FRED_API_KEY"


class TransientError(DataError):
    """A failure that another attempt may not meet. ``wait`` is the server's own request."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


class GatewayError(TransientError):
    """A server on the way gave up waiting for the reply."""


class UnreachableError(TransientError):
    """No complete reply arrived."""


class SlowError(UnreachableError):
    """The host took the request, and did not finish its reply in time."""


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
        if self.status in (408, 504):
            raise GatewayError(message, self.retry_after)
        if self.status in (304, 429) or self.status >= 500:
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


def hosts(provider: str) -> list[str]:
    """The hosts that can be asked. FRED's API needs a key."""
    keyed = bool(os.environ.get(FRED_KEY))
    return [host for host in HOSTS[provider] if keyed or host != "api.stlouisfed.org"]


def headers(url: str) -> dict[str, str]:
    """Our user agent, except for FRED, which hangs on any but an HTTP library's own."""
    own = urlsplit(url).hostname not in HOSTS["fred"]
    return {"User-Agent": f"nkbr/{__version__}"} if own else {}


def failure(url: str, error: Exception) -> UnreachableError:
    """The error for a request that got no reply. It never shows the URL, which may hold a key."""
    slow = isinstance(error, requests.ReadTimeout | urllib3.exceptions.ReadTimeoutError)
    if slow or isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        cause = "timed out"
    elif isinstance(error, requests.exceptions.SSLError):
        cause = "its TLS certificate or handshake failed"
    elif isinstance(error, requests.ConnectionError):
        cause = "no connection"
    elif isinstance(error, urllib3.exceptions.HTTPError):
        cause = "the reply was cut off"
    else:
        cause = type(error).__name__
    kind = SlowError if slow else UnreachableError
    return kind(f"{urlsplit(url).hostname} is unreachable: {cause}")


def get(url: str, policy: Policy, soap: bytes | None = None) -> Reply:
    """One attempt: a GET, or the POST of a SOAP request. The URL must be percent-encoded."""
    started, body = time.monotonic(), bytearray()
    kind = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": '""'} if soap else {}
    try:
        with requests.request(
            "POST" if soap else "GET",
            address(url),
            data=soap,
            headers=headers(url) | kind,
            timeout=(policy.connect, policy.silence),
            stream=True,
        ) as response:
            while chunk := response.raw.read1(65536, decode_content=True):
                body += chunk
                if time.monotonic() - started > policy.total:
                    raise requests.ReadTimeout
                if len(body) > MAX_REPLY:
                    raise DataError(f"the reply is over {MAX_REPLY:,} bytes")
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise failure(url, error) from None
    wait = response.headers.get("Retry-After", "")
    return Reply(bytes(body), response.status_code, min(float(wait), 60) if wait.isdecimal() else 0)
