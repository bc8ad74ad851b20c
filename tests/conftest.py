import contextlib
import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, recorded replies and reference output, which git does not hold."""
    if not os.environ.get("NKBR_SHARED"):
        pytest.skip("set NKBR_SHARED to the folder with data/, providers/ and reference/")
    return Path(os.environ["NKBR_SHARED"]).resolve()


@pytest.fixture
def write_model(tmp_path):
    """Write a model's text to a file, and return its path."""

    def write(text, name="model.mod"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def brazil(shared, tmp_path_factory):
    """The vintage that covers the papers' dates."""
    from nkbr import Vintage
    from nkbr.cli.main import main

    with contextlib.chdir(folder := tmp_path_factory.mktemp("brazil")):
        files = [str(shared / "data" / name) for name in ("brazil-2026", "outlook")]
        assert main(["data", "import", *files, "--name", "brazil"]) == 0
    return Vintage.open(folder / "data/vintages/brazil")
