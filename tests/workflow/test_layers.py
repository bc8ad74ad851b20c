"""Imports run one way, and each study stays in its own folder."""

import re

import pytest

from nkbr.config.load import load_config
from nkbr.paths import PACKAGE, PIPELINE
from nkbr.sources import dependencies

STUDIES = load_config({})["studies"]
ENGINE = {"kernels", "model", "estimate"}
ALLOWED = {
    "kernels": set(),
    "config": set(),
    "data": {"config"},
    "prepare": set(),
    "model": {"kernels"},
    "estimate": ENGINE,
    "report": set(),
    "own": {"config", "data", "prepare", "report", *ENGINE},
    "studies": {"config", "data", "prepare", "report", *ENGINE},
}


def imported(*files):
    """The path parts of every library file behind these, other than the top-level modules."""
    paths = (file.relative_to(PACKAGE).parts for file in dependencies(*files))
    return [parts for parts in paths if len(parts) > 1]


def files(folder):
    return sorted((PACKAGE / folder).rglob("*.py"))


def test_every_package_has_a_rule():
    assert {file.parent.name for file in PACKAGE.glob("*/__init__.py")} == {*ALLOWED, "cli"}


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports_follow_the_layers(layer):
    assert {parts[0] for parts in imported(*files(layer))} - {layer} <= ALLOWED[layer]


@pytest.mark.parametrize("study", [*STUDIES, "common"])
def test_no_study_imports_another(study):
    used = {parts[1] for parts in imported(*files(f"studies/{study}")) if parts[0] == "studies"}
    assert used <= {study, "common"}


@pytest.mark.parametrize("layer", sorted({*ALLOWED, "studies/common"} - {"studies"}))
def test_no_shared_layer_names_a_study(layer):
    names = re.compile("|".join(study for study in STUDIES if "_" in study))
    assert not [file for file in files(layer) if names.search(f"{file.name} {file.read_text()}")]


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_has_the_same_files_and_its_chapter_reads_results_only(study):
    folder = PACKAGE / "studies" / study
    assert {"settings", "data", "fit", "chapter"} <= {file.stem for file in folder.glob("*.py")}
    assert (PIPELINE / "tests/studies" / study).is_dir()
    assert {parts[0] for parts in imported(folder / "chapter.py")} <= {"report", "studies"}
