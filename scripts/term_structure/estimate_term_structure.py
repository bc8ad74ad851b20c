"""Estimate every spec of the term-structure study."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.term_structure.fit import estimate
from nkbr.studies.term_structure.settings import Spec

with running(snakemake):
    params, prepared = snakemake.params, load(*snakemake.input.prepared)
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    results = estimate(prepared, specs, snakemake.input.model, params.islands, params.seed)
    save(results, snakemake.output[0])
