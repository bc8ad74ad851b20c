"""Smooth the outlook's states, and forecast each scenario."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.outlook.forecast import forecast
from nkbr.studies.outlook.settings import Forecast, Scenario

with running(snakemake):
    params, given = snakemake.params, snakemake.input
    scenarios = {name: Scenario(**one) for name, one in params.scenarios.items() if one is not None}
    found = forecast(
        load(*given.fitted), given.model, scenarios, Forecast(**params.paths), params.seed
    )
    save(found, snakemake.output[0])
