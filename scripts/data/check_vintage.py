"""Check a stored vintage against its hashes, and its series against each other."""

from pathlib import Path

from nkbr.data.locate import mark
from nkbr.data.relations import warnings
from nkbr.data.vintage import Vintage
from nkbr.job import running, tell

with running(snakemake):
    mark(Path(snakemake.params.store), Path(snakemake.output.marker))
    for warning in warnings(Vintage.open(snakemake.params.store)):
        tell(warning)
