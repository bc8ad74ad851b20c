"""Measure the data's standard deviations for the pass-through study."""

from nkbr.config.pass_through import Study
from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.pass_through_data import prepare

with running(snakemake):
    vintage, study = Vintage.open(snakemake.params.store), Study(**snakemake.params.study)
    save(prepare(vintage, study), snakemake.output[0])
