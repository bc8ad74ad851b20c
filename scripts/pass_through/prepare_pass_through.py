"""Measure the data's standard deviations for the pass-through study."""

from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.pass_through.data import prepare
from nkbr.studies.pass_through.settings import Study

with running(snakemake):
    vintage, study = Vintage.open(snakemake.params.store), Study(**snakemake.params.study)
    save(prepare(vintage, study), snakemake.output[0])
