"""Show a build as one progress line. Snakemake's own account of its jobs goes to its log."""

import logging
import os
import time
from collections import Counter
from pathlib import Path
from statistics import mean, median
from typing import Any

from nkbr.job import STATUS
from nkbr.progress import SILENCE, Progress

_CHATTER = ("workflow_started", "run_info", "resources_info")


def _label(job: Any) -> str:
    """A job's study, or its kind of work, from the place of its log."""
    parts = Path(str(job.log[0])).parts if getattr(job, "log", None) else ()
    inside = parts[parts.index("logs") + 1 :] if "logs" in parts else ()
    if len(inside) < 2:
        return str(job.name).replace("_", " ")
    return f"{inside[0]} ({Path(inside[-1]).stem.split('_')[0]})".replace("_", " ")


def _weight(job: Any) -> float:
    """A job's rough cost: one that may go to a cluster takes several times a local one."""
    return 1.0 if job.dag.workflow.is_local(job.rule) else 4.0


class Watch:
    """Made as the Snakefile is read, and told when the run starts and stops.

    It does nothing in a dry run, in a job's own Snakemake, with ``--verbose`` or ``--quiet``, or
    with NKBR_PROGRESS=off.
    """

    def __init__(self, workflow: Any) -> None:
        output = workflow.output_settings
        self.workflow, self.progress = workflow, Progress(poll=self._poll)
        self.weights: dict[Any, float] = {}
        self.seconds = Counter[Any]()
        self.status = Path(".snakemake/status.txt").resolve()
        plain = output.dryrun or output.verbose or output.quiet or not workflow.is_main_process
        self.active = not plain and os.environ.get("NKBR_PROGRESS") != "off"
        for handler in logging.getLogger("snakemake.logging").handlers if self.active else ():
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self._passes)

    def _passes(self, record: logging.LogRecord) -> bool:
        event, about = str(getattr(record, "event", "")), vars(record)
        if event == "job_error":  # Snakemake's account would list every library file behind the job
            logs, reason = ", ".join(about["log"]), about["rule_msg"] or ""
            self.progress.note(f"The job {about['rule_name']} failed; see {logs}. {reason}".strip())
            return False
        if record.levelno >= logging.WARNING:
            self.progress.clear()
            return True
        return not self.weights and event not in _CHATTER

    def _poll(self) -> tuple[str, float | None]:
        dag = self.workflow.dag
        done = [job for job in self.weights if dag.finished(job)]
        running = Counter(map(_label, self.workflow.scheduler.running.copy()))
        stage = f"{len(done)} of {len(self.weights)} jobs done; " + ", ".join(sorted(running))
        if self.status.exists() and time.time() - self.status.stat().st_mtime < SILENCE + 5:
            stage += "; " + self.status.read_text(encoding="utf-8", errors="replace").strip()
        return stage.rstrip("; "), self._share(done)

    def _share(self, done: list[Any]) -> float:
        """The part of the whole time that has passed, if the other jobs go like these."""
        for job in self.workflow.scheduler.running.copy():
            self.seconds[job] += 1  # since this is asked once a second
        paces = [(self.seconds[job] + 0.3) / self.weights[job] for job in done]
        if len(paces) < min(8, len(self.weights) / 4):
            return 0.0
        # The first jobs also compile, which no later one will repeat.
        pace = float(mean(min(one, 3 * median(paces)) for one in paces))
        waiting = self.weights.keys() - done
        left = sum(max(pace * self.weights[job] - self.seconds[job], 1) for job in waiting)
        spent = sum(self.seconds.values())
        return spent / (spent + left + 1e-9)

    def start(self) -> None:
        """Begin to show the jobs."""
        if self.active:
            self.weights = {job: _weight(job) for job in self.workflow.dag.needrun_jobs()}
            self.status.unlink(missing_ok=True)
            os.environ[STATUS] = str(self.status)
            self.progress.__enter__()

    def stop(self, text: str) -> None:
        """End the display with some last lines."""
        self.progress.__exit__()
        self.progress.note(text)
