"""Search each Bayesian term-structure fit for its peaks."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.term_structure.bayes import cases, search
from nkbr.studies.term_structure.settings import Spec

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    every = cases(results, specs, dict(snakemake.input.items()))
    save(search(every, params.starts, params.seed), snakemake.output[0])
