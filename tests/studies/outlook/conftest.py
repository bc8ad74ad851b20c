import pytest

from nkbr.config.load import load_config
from nkbr.data.builtin import make_builtin
from nkbr.data.vintage import Vintage
from nkbr.model.model import load_model
from nkbr.paths import PIPELINE
from nkbr.studies.outlook.data import prepare
from nkbr.studies.outlook.economy import Economy
from nkbr.studies.outlook.settings import Study


@pytest.fixture(scope="session")
def builtin(tmp_path_factory):
    make_builtin(folder := tmp_path_factory.mktemp("outlook") / "builtin")
    return Vintage.open(folder)


@pytest.fixture(scope="session")
def study():
    return Study(**load_config({"effort": "smoke"})["outlook"])


@pytest.fixture(scope="session")
def prepared(builtin, study):
    return prepare(builtin, study.design)


@pytest.fixture(scope="session")
def economy(prepared):
    return Economy.of(prepared, load_model(PIPELINE / "models/outlook.mod"))
