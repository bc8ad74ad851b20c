import io
import re

import pytest
from builds import build, estimates

from nkbr.progress import Progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def play(stream, events):
    now = [0.0]
    progress = Progress(stream, clock=lambda: now[0])
    for now[0], stage, share in events:
        progress.update(stage, share)
    return stream.getvalue()


def test_plain_lines_are_few_but_never_twenty_seconds_apart():
    text = play(io.StringIO(), [(t, "Sampling", t / 400) for t in range(101)])
    times = [60 * int(m) + int(s) for m, s in re.findall(r"\[(\d+):(\d+)", text)]
    assert times == list(range(0, 100, 15))
    assert text.splitlines()[-1] == "[1:30, about 5 min left] Sampling"
    assert "\r" not in text


def test_a_terminal_has_one_line_that_is_redrawn():
    text = play(Terminal(), [(0, "Searching", 0), (20, "Sampling", 0.5)])
    assert "\n" not in text
    assert text.endswith("\r\x1b[K[0:20, about 20 s left] Sampling")


@pytest.mark.slow
def test_a_build_prints_a_few_lines_and_logs_the_rest(tmp_path):
    lines = build(tmp_path, "studies=[pass_through]", progress="on").splitlines()
    assert not [line for line in lines if "rule " in line or "jobid" in line]
    assert any(re.search(r"\d of \d jobs done", line) for line in lines)
    assert lines[-1] == "The report is results/builtin/report.html"
    assert "rule build_report" in next(tmp_path.glob(".snakemake/log/*")).read_text()


@pytest.mark.slow
def test_a_failed_job_still_says_why(tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "models/pass_through.mod").write_text("var x;\nmodel; x = y; end;")
    text = build(tmp_path, "studies=[pass_through]", progress="on", ok=False)
    assert "pass_through.mod, line 2" in text and "The build failed" in text
    assert "Traceback" not in text


@pytest.mark.slow
def test_jobs_run_where_they_cannot_be_forked(tmp_path, monkeypatch):
    (long := tmp_path / ("too-long-for-a-socket" * 6)).mkdir()
    monkeypatch.setenv("TMPDIR", str(long))
    build(tmp_path, "studies=[pass_through]")
    assert len(estimates(tmp_path))
