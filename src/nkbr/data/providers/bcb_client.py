"""Route python-bcb's requests through a session, and get back the reply that it would hide.

Its hosts are fixed, it retries only some failures, and it loses the provider's message. All its
calls use the private ``bcb.http._CLIENT``, which is why its version is pinned.
"""

from collections.abc import Callable
from typing import Any
from unittest.mock import patch

import bcb.http
import bcb.sgs
import httpx
import tenacity
from bcb.exceptions import BCBError

from nkbr.data.providers.http import Reply
from nkbr.data.providers.session import Session

_NOTHING = Reply(b"")


class _Transport(httpx.BaseTransport):
    def __init__(self, session: Session) -> None:
        self.session = session
        self.last = _NOTHING

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        # Always the public host: Olinda's replies can point to an internal one.
        host = self.session.host
        self.last = self.session.get(f"https://{host}{request.url.raw_path.decode()}")
        return httpx.Response(self.last.status, content=self.last.body)


def through(session: Session, call: Callable[[], Any]) -> Reply:
    """The last reply that a python-bcb call received, whether or not the call accepted it."""
    transport = _Transport(session)
    retrying = bcb.sgs._get_sgs_response.retry
    with (
        httpx.Client(transport=transport, trust_env=False) as client,
        patch.object(bcb.http, "_CLIENT", client),
        patch.object(retrying, "stop", tenacity.stop_after_attempt(1)),
    ):
        try:
            call()
        except (BCBError, TypeError, KeyError, AttributeError):  # the last three on odd replies
            if transport.last is _NOTHING:
                raise
    return transport.last
