"""Collect the history of inflation and of the Selic rate."""

from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.monte_carlo.data import history

with running(snakemake):
    save(history(Vintage.open(snakemake.params.store)), snakemake.output[0])
