"""Test the outlook's forecasts out of sample."""

from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.outlook.backtest import backtest
from nkbr.studies.outlook.settings import Backtest

with running(snakemake):
    params, given = snakemake.params, snakemake.input
    vintage, settings = Vintage.open(params.store), Backtest(**params.backtest)
    found = backtest(vintage, load(*given.prepared), given.model, settings, params.seed, params.x13)
    save(found, snakemake.output[0])
