"""What the process behind `nkbr.forking` does once, for every job that is forked from it."""

import gc
import os
from importlib import import_module

from nkbr.forking import ONE_THREAD

PACKAGES = """
    snakemake.logging snakemake.iocontainers pandas pyarrow.parquet pyarrow.dataset pydantic.main
    scipy.linalg scipy.special statsmodels.tsa.stattools matplotlib.figure nkbr.kernels.jit
"""

os.environ.update(ONE_THREAD)
gc.set_threshold(200_000)  # searching for cycles as often as usual takes a fifth of an import
for name in PACKAGES.split():
    import_module(name)
import_module("nkbr.kernels.linking").start_runtime()
gc.freeze()
