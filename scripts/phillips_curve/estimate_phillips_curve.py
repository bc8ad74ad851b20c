"""Find the confidence set and the GMM estimate of every Phillips-curve spec."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.phillips_curve.fit import estimate
from nkbr.studies.phillips_curve.settings import Design

with running(snakemake):
    prepared, design = load(*snakemake.input.prepared), Design(**snakemake.params.design)
    save(estimate(prepared, design, snakemake.input.model), snakemake.output[0])
