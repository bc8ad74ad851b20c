"""Find out quickly which providers answer."""

from pathlib import Path

from nkbr.data.download import begin
from nkbr.job import announce, running

with running(snakemake):
    params = snakemake.params
    begin(params.vintage, params.providers, Path(snakemake.output.down), announce)
