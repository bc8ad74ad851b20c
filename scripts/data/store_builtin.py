"""Store the builtin vintage."""

from pathlib import Path

from nkbr.data.builtin import make_builtin
from nkbr.data.locate import mark
from nkbr.job import running

with running(snakemake):
    make_builtin(Path(snakemake.params.store))
    mark(Path(snakemake.params.store), Path(snakemake.output.marker))
