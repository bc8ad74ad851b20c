"""What every workflow script does around its one library call."""

import contextlib
import os
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nkbr.errors import NkbrError

STATUS = "NKBR_STATUS"  # names the file through which a job speaks to the progress display


@contextlib.contextmanager
def running(job: Any) -> Iterator[None]:
    """Send a Snakemake job's output to its log, and show a user's error without a traceback.

    Progress meant for the terminal goes through `announce`.
    """
    with Path(job.log[0]).open("w", encoding="utf-8", buffering=1) as log:
        try:
            with contextlib.redirect_stdout(log), contextlib.redirect_stderr(log):
                yield
        except NkbrError as error:
            print(f"Error: {error}", file=log)
            sys.exit(f"Error: {error}")
        except Exception:
            traceback.print_exc(file=log)
            raise


def _log(message: str) -> None:
    if sys.stderr is not sys.__stderr__:
        print(message, file=sys.stderr, flush=True)


def tell(message: str) -> None:
    """Print a line that stays in the terminal, and in the job's log if there is one."""
    erase = "\r\x1b[K" if sys.__stderr__ and sys.__stderr__.isatty() else ""
    print(erase + message, file=sys.__stderr__, flush=True)
    _log(message)


def announce(message: str) -> None:
    """As `tell`, for news of progress, which a build's progress line shows only in passing."""
    if not (status := os.environ.get(STATUS)):
        return tell(message)
    with contextlib.suppress(OSError):  # a cluster's node may not see the file
        Path(status).write_text(message, encoding="utf-8")
    return _log(message)


def chunk(job: Any) -> range:
    """The replications that a chunk's job must run."""
    return range(int(job.wildcards.first), int(job.wildcards.stop))
