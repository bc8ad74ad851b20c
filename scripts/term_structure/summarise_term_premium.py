"""Gather the tempered runs into estimates, claims, states and checks."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.term_structure.bayes import cases
from nkbr.studies.term_structure.settings import Spec
from nkbr.studies.term_structure.summary import summarise

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    every = cases(results, specs, dict(snakemake.input.items()))
    save(summarise(every, results, params.seed), snakemake.output[0])
