"""Simulate the Anderson-Rubin test's cutoffs, and find every spec's size-correct set."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.phillips_curve.corrected import estimate
from nkbr.studies.phillips_curve.settings import Design

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    design, model = Design(**params.design), snakemake.input.model
    save(estimate(results, design, model, params.replications, params.seed), snakemake.output[0])
