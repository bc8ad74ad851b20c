# The outlook: a posterior for each measurement of the gap, the forecast, and two checks.

from nkbr.studies.outlook.names import UNOBSERVED

OUTLOOK = SETTINGS["outlook"]
OUTLOOK_FITTED = [f"{WORK}/outlook/prepared", *(f"{WORK}/outlook/fits/{s}" for s in UNOBSERVED)]


rule prepare_outlook:
    input:
        vintage=vintage_files(),
        code=code("outlook/prepare_outlook"),
    output:
        directory(f"{WORK}/outlook/prepared"),
    log:
        f"{LOGS}/outlook/prepare.log",
    benchmark:
        f"{TIMES}/outlook/prepare.tsv"
    priority: NO_FILTER
    localrule: True
    resources:
        mem_mb=500,
        runtime=5,
    params:
        store=STORE,
        design=OUTLOOK["design"],
        x13=SETTINGS["x13_binary"],
    script:
        "../../scripts/outlook/prepare_outlook.py"


rule estimate_outlook:
    input:
        prepared=rules.prepare_outlook.output,
        model=model_file("outlook"),
        code=code("outlook/estimate_outlook"),
    output:
        directory(f"{WORK}/outlook/fits/{{spec,[a-z_]+}}"),
    log:
        f"{LOGS}/outlook/estimate_{{spec}}.log",
    benchmark:
        f"{TIMES}/outlook/estimate_{{spec}}.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(15),
    params:
        sampler=OUTLOOK["sampler"],
        seed=SEED,
    script:
        "../../scripts/outlook/estimate_outlook.py"


rule forecast_outlook:
    input:
        fitted=OUTLOOK_FITTED,
        model=model_file("outlook"),
        code=code("outlook/forecast_outlook"),
    output:
        directory(f"{WORK}/outlook/forecast"),
    log:
        f"{LOGS}/outlook/forecast.log",
    benchmark:
        f"{TIMES}/outlook/forecast.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(15),
    params:
        scenarios=OUTLOOK["scenarios"],
        paths=OUTLOOK["paths"],
        seed=SEED,
    script:
        "../../scripts/outlook/forecast_outlook.py"


rule backtest_outlook:
    input:
        vintage=vintage_files(),
        prepared=rules.prepare_outlook.output,
        model=model_file("outlook"),
        code=code("outlook/backtest_outlook"),
    output:
        directory(f"{WORK}/outlook/backtest"),
    log:
        f"{LOGS}/outlook/backtest.log",
    benchmark:
        f"{TIMES}/outlook/backtest.tsv"
    priority: EARLY + 1  # it needs no filter for a good while
    resources:
        mem_mb=growing(900),
        runtime=growing(30),
    params:
        store=STORE,
        backtest=OUTLOOK["backtest"],
        x13=SETTINGS["x13_binary"],
        seed=SEED,
    script:
        "../../scripts/outlook/backtest_outlook.py"


rule simulate_outlook:
    input:
        fitted=OUTLOOK_FITTED,
        model=model_file("outlook"),
        code=code("outlook/simulate_outlook"),
    output:
        directory(f"{WORK}/outlook/coverage"),
    log:
        f"{LOGS}/outlook/simulate.log",
    benchmark:
        f"{TIMES}/outlook/simulate.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(30),
    params:
        coverage=OUTLOOK["coverage"],
        seed=SEED,
    script:
        "../../scripts/outlook/simulate_outlook.py"


PARTS["outlook"] = [
    *OUTLOOK_FITTED,
    *rules.forecast_outlook.output,
    *rules.backtest_outlook.output,
    *rules.simulate_outlook.output,
]
