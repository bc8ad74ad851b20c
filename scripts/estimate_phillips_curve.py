"""Find the confidence set and the GMM estimate of every Phillips-curve spec."""

from nkbr.config.phillips_curve import Design
from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.phillips_fit import estimate

with running(snakemake):
    prepared, design = load(*snakemake.input.prepared), Design(**snakemake.params.design)
    save(estimate(prepared, design, snakemake.input.model), snakemake.output[0])
