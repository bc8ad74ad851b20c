"""Estimate a quarterly economy from tests."""

from nkbr.config.load import load_config
from nkbr.paths import PIPELINE
from nkbr.results import read_published
from nkbr.studies.common.fiml.fit import estimate
from nkbr.studies.common.fiml.settings import Design, Search
from nkbr.studies.common.parts import part

CONFIG = load_config({})
MODELS = {file.stem: str(file) for file in PIPELINE.glob("models/*.mod")}


def design(study, **specs):
    settings = CONFIG[study]["design"]
    chosen = {k: {**settings["specs"][k], "samples": ["paper"], **v} for k, v in specs.items()}
    return Design(**{**settings, "specs": chosen})


def fitted(vintage, study, seeds, **specs):
    chosen = design(study, **specs)
    prepared = part(study, "data").prepare(vintage, chosen)
    published = read_published(PIPELINE / f"config/published/{study}.csv")
    starts = Search(seeds=seeds, starts=30)
    cases = part(study, "fit").Economy.each(prepared, chosen.specs, MODELS)
    found = estimate(cases, starts, published, CONFIG["seed"])["estimates"]
    return {spec: rows.set_index("quantity") for spec, rows in found.groupby("spec")}
