"""Build the monthly data of the Phillips-curve study."""

from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.phillips_curve.data import prepare
from nkbr.studies.phillips_curve.settings import Design

with running(snakemake):
    params = snakemake.params
    prepared = prepare(Vintage.open(params.store), Design(**params.design), params.x13)
    save(prepared, snakemake.output[0])
