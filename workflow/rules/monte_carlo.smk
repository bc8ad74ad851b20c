# The Monte Carlo study: chunks of replications, their summary, and the history figures' data.


rule prepare_history:
    input:
        vintage=vintage_files(),
        code=code("monte_carlo/prepare_history"),
    output:
        directory(f"{WORK}/monte_carlo/history"),
    log:
        f"{LOGS}/monte_carlo/history.log",
    benchmark:
        f"{TIMES}/monte_carlo/history.tsv"
    localrule: True
    resources:
        mem_mb=400,
        runtime=5,
    params:
        store=STORE,
    script:
        "../../scripts/monte_carlo/prepare_history.py"


rule draw_monte_carlo:
    input:
        model=model_file("monte_carlo"),
        code=code("monte_carlo/draw_monte_carlo"),
    output:
        directory(f"{WORK}/monte_carlo/draws/{{first}}-{{stop}}"),
    log:
        f"{LOGS}/monte_carlo/draws_{{first}}-{{stop}}.log",
    benchmark:
        f"{TIMES}/monte_carlo/draws_{{first}}-{{stop}}.tsv"
    priority: LONG
    resources:
        mem_mb=growing(900),
        runtime=growing(15),
    params:
        design=SETTINGS["monte_carlo"]["design"],
        seed=SEED,
    script:
        "../../scripts/monte_carlo/draw_monte_carlo.py"


rule summarise_monte_carlo:
    input:
        model=model_file("monte_carlo"),
        chunks=chunks(rules.draw_monte_carlo.output[0], SETTINGS["monte_carlo"]["replications"]),
        code=code("monte_carlo/summarise_monte_carlo"),
    output:
        directory(f"{WORK}/monte_carlo/summary"),
    log:
        f"{LOGS}/monte_carlo/summarise.log",
    benchmark:
        f"{TIMES}/monte_carlo/summarise.tsv"
    localrule: True
    resources:
        mem_mb=500,
        runtime=5,
    params:
        design=SETTINGS["monte_carlo"]["design"],
    script:
        "../../scripts/monte_carlo/summarise_monte_carlo.py"


PARTS["monte_carlo"] = [*rules.summarise_monte_carlo.output, *rules.prepare_history.output]
