"""One smoke build of every study on builtin, and what it leaves behind."""

import json
import re
import shutil
import subprocess

import pandas as pd
import pytest
from builds import build, estimates, rules_run

from nkbr.config.load import load_config
from nkbr.paths import PIPELINE
from nkbr.report.verdicts import VERDICTS

pytestmark = pytest.mark.slow
STUDIES = load_config({})["studies"]
DRY = ("--dry-run",)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("build")
    shutil.copytree(PIPELINE / "models", folder / "models")
    return folder, build(folder, options=("--cores", "2", "--verbose"))


@pytest.fixture
def results(built):
    return built[0] / "results/builtin"


def test_result_files_keep_their_contract(built, results):
    found = estimates(built[0])
    columns = "study,spec,sample,quantity,value,std_error,lower,upper"
    assert list(found)[:8] == columns.split(",")
    assert list(found["study"].unique()) == STUDIES
    assert not found.duplicated(["study", "spec", "sample", "quantity"]).any()
    run = json.loads((results / "run.json").read_text())
    assert run["config"]["effort"] == "smoke"
    assert len(run["input_hashes"]["series"]["ipca"]) == 64
    assert run["timings"]["closed_economy/estimate"]["seconds"] > 0
    figures = {file.stem for file in results.glob("figures/*.png")}
    assert len(figures) > 20
    assert figures == {file.stem for file in results.glob("figures/*.pdf")}
    for stem in figures:
        assert len(pd.read_csv(results / f"figures/{stem}.csv")), f"{stem} has no numbers"


def test_every_paper_has_its_conclusions_judged_and_every_chapter_its_answer(results):
    claims = pd.read_csv(results / "claims.csv")
    assert list(claims)[:5] == ["study", "claim", "source", "verdict", "evidence"]
    assert claims["verdict"].isin(["holds", "fails", "cannot tell"]).all()
    assert claims.notna().all(axis=None)
    counts = claims["study"].value_counts()
    assert set(counts.index) == set(STUDIES) - {"outlook"} and counts.between(3, 6).all()
    assert (results / "report.html").read_text().count('<div class="answer">') == len(STUDIES)


def test_every_published_number_and_exhibit_is_accounted_for(results):
    replication = pd.read_csv(results / "replication.csv")
    published = pd.concat(pd.read_csv(f) for f in (PIPELINE / "config/published").glob("*.csv"))
    assert len(replication) == len(published)
    assert replication["verdict"].isin(VERDICTS).all()
    assert replication["reason"].notna().all()
    exhibits = pd.read_csv(results / "exhibits.csv").fillna("")
    assert ((exhibits["files"] != "") | (exhibits["note"] != "")).all()
    assert all((results / file).exists() for file in " ".join(exhibits["files"]).split())


def test_terminal_and_page_say_what_was_not_run(built, results):
    page = (results / "report.html").read_text()
    for text in (built[1], page):
        assert "1999Q3 to 2007Q2 needs ipca for 1999-07 to 2003-01" in text
        assert "vintage=today" in text
        assert "Smoke test" in text
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert not re.search(r"\bnan\b", re.sub(r'src="[^"]*"', "", page))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_tables_compile(results, tmp_path):
    tables = sorted(results.glob("tables/*.tex"))
    assert len(tables) > 30
    body = "\n".join(rf"\input{{{file}}}\clearpage" for file in tables)
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]


def test_snakemakes_own_report_builds(built):
    build(built[0], options=("--report", "workflow.html"))
    assert "closed_economy_fitted_full" in (built[0] / "workflow.html").read_text()


def test_the_scheduler_wakes_only_when_a_job_ends(built):
    rounds = built[1].count("Resources before job selection")
    assert 0 < rounds <= 1 + built[1].count("Finished jobid")


def test_a_second_run_does_nothing(built):
    assert "Nothing to be done" in build(built[0])


def test_a_setting_reruns_only_what_depends_on_it(built):
    change = "closed_economy={bootstrap: {starts: 3}}"
    expected = {"bootstrap_fiml", "summarise_bootstrap", "write_chapter", "build_report"}
    assert rules_run(build(built[0], change, options=DRY)) == expected


def test_a_scenario_needs_no_new_estimation(built):
    change = "outlook={scenarios: {cuts: {selic: {2027Q4: 9}}}}"
    expected = {"forecast_outlook", "write_chapter", "build_report"}
    assert rules_run(build(built[0], change, options=DRY)) == expected


@pytest.mark.parametrize(("study", "size"), [("monte_carlo", 4), ("closed_economy", 11)])
def test_cores_and_chunk_size_change_no_number(built, tmp_path, study, size):
    build(tmp_path, f"studies=[{study}]", f"chunk_size={size}", options=("--cores", "1"))
    whole = estimates(built[0]).query("study == @study").reset_index(drop=True)
    pd.testing.assert_frame_equal(estimates(tmp_path), whole, check_exact=True, check_dtype=False)


def test_a_model_edit_reruns_its_study_and_a_named_study_keeps_the_others(built, results):
    model = built[0] / "models/pass_through.mod"
    model.write_text(model.read_text().replace("tau_2 = 0.3;", "tau_2 = 0.4;"))
    before = estimates(built[0])
    text = build(built[0], options=("pass_through", "--cores", "2"))
    assert rules_run(text) == {
        "solve_pass_through",
        "write_chapter",
        "build_report",
        "pass_through",
    }
    moved = estimates(built[0]).compare(before).index
    assert set(before["study"][moved]) == {"pass_through"}
    assert "from an earlier run" in (results / "report.html").read_text()


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("efort=paper", "did you mean 'effort'"),
        ("closed_economy={bootstrap: {replicatons: 5}}", "did you mean 'replications'"),
        ("studies=[closed]", "unknown key 'closed'"),
        ("chunk_size=0", "chunk_size"),
        ("vintage=nowhere", "nkbr data import"),
    ],
)
def test_bad_settings_are_errors_without_a_traceback(tmp_path, setting, words):
    text = build(tmp_path, setting, ok=False)
    assert words in text
    assert "Traceback" not in text
