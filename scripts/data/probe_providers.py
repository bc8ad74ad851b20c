"""Find out quickly which providers answer."""

from pathlib import Path

from nkbr.config.download import Policy
from nkbr.data.download import begin
from nkbr.job import running, tell

with running(snakemake):
    params = snakemake.params
    begin(
        params.vintage,
        params.providers,
        Policy(**params.policy),
        Path(snakemake.output.down),
        tell,
    )
