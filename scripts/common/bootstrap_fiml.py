"""Run one chunk of bootstrap replications."""

from nkbr.job import chunk, running
from nkbr.results import load, save
from nkbr.studies.common.fiml.bootstrap import draw
from nkbr.studies.common.fiml.settings import Spec
from nkbr.studies.common.parts import part

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    cases = part(snakemake.wildcards.study, "fit").Economy.each(results, specs, params.models)
    draws = draw(cases, results, chunk(snakemake), params.starts, params.seed)
    save(draws, snakemake.output[0])
