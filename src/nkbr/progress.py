"""The one progress display: the stage and the time left, of a build or of an estimation."""

import shutil
import sys
import threading
import time
from collections.abc import Callable
from typing import Self, TextIO

SILENCE = 15.0  # the most seconds between two plain lines
CHATTER = 5.0  # the fewest


def duration(seconds: float) -> str:
    """Such as "40 s" or "3 min"."""
    if seconds < 90:
        return f"{max(5, 5 * round(seconds / 5))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class Progress:
    """One line that is redrawn on a terminal, and plain lines anywhere else.

        with Progress() as progress:
            progress.update("Sampling", share=0.4)

    ``share`` is the part of the whole work that is done. ``poll``, if given, is asked for the stage
    and the share every second instead.
    """

    def __init__(
        self,
        stream: TextIO | None = None,
        poll: Callable[[], tuple[str, float | None]] | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.stream, self.poll, self.clock = stream or sys.stderr, poll, clock
        self.terminal = self.stream.isatty()
        self.stage, self.share = "Starting", 0.0
        self.counted = clock()  # since when the share has been growing
        self.began, self.said_at, self.said = clock(), -SILENCE + clock(), ""
        self.lock, self.over = threading.RLock(), threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._beat, daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        with self.lock:
            self.over.set()
            self.clear()

    def _beat(self) -> None:
        while not self.over.wait(1.0):
            self.update(*(self.poll() if self.poll else (self.stage, None)))

    def line(self) -> str:
        """The time so far, the time left once it can be guessed, and the stage."""
        spent, worked, left = self.clock() - self.began, self.clock() - self.counted, ""
        if 0.05 <= self.share < 1 and worked > 3:
            left = f", about {duration(worked * (1 - self.share) / self.share)} left"
        return f"[{int(spent) // 60}:{int(spent) % 60:02}{left}] {self.stage}"

    def update(self, stage: str, share: float | None = None) -> None:
        """Name the stage. Without a ``share``, the last one stands."""
        with self.lock:
            self.stage, self.share = stage, self.share if share is None else share
            quiet = self.clock() - self.said_at
            if self.over.is_set():
                return
            if self.terminal:
                self._write("\r\x1b[K" + self.line()[: shutil.get_terminal_size().columns - 1])
            elif quiet >= SILENCE or (stage != self.said and quiet >= CHATTER and not self.poll):
                self.said_at, self.said = self.clock(), stage
                self._write(self.line() + "\n")

    def restart(self, stage: str) -> None:
        """Begin a stage that has its own share, and so its own time left."""
        self.counted = self.clock()
        self.update(stage, 0.0)

    def note(self, text: str) -> None:
        """Print a line that stays."""
        with self.lock:
            self.clear()
            self._write(text + "\n")

    def clear(self) -> None:
        """Make room for other output."""
        if self.terminal:
            self._write("\r\x1b[K")

    def _write(self, text: str) -> None:
        self.stream.write(text)
        self.stream.flush()
