"""Warnings about data, which must outlast a build's progress line."""

import sys


def tell(message: str) -> None:
    """Print a line that stays in the terminal, and in the job's log if there is one."""
    erase = "\r\033[K" if sys.__stderr__ and sys.__stderr__.isatty() else ""
    print(erase + message, file=sys.__stderr__, flush=True)
    if sys.stderr is not sys.__stderr__:
        print(message, file=sys.stderr, flush=True)
