import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, recorded replies and reference output, which git does not hold."""
    if not os.environ.get("NKBR_SHARED"):
        pytest.skip("set NKBR_SHARED to the folder with data/, providers/ and reference/")
    return Path(os.environ["NKBR_SHARED"]).resolve()
