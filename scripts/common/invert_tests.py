"""Compute one quantity's confidence sets, and simulate their coverage."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.common.fiml.sets import invert
from nkbr.studies.common.fiml.settings import Inverted, Spec
from nkbr.studies.common.parts import part

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    counts = {name: Inverted(**one) for name, one in params.counts.items()}
    cases = part(snakemake.wildcards.study, "fit").Economy.each(results, specs, params.models)
    sets = invert(cases, results, snakemake.wildcards.quantity, params.grid, counts, params.seed)
    save(sets, snakemake.output[0])
