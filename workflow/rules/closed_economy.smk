# The closed economy: the shared FIML rules, and the real-time exercise.

if "fiml_parts" not in globals():

    include: "fiml.smk"


CLOSED = SETTINGS["closed_economy"]
REAL_TIME = {
    "real_time": CLOSED["design"]["specs"]["fiml"],
    "real_time_persistent_policy": CLOSED["design"]["specs"]["fiml_persistent_policy"],
}
REAL_TIME_MODELS = {spec["model"]: model_file(spec["model"]) for spec in REAL_TIME.values()}


rule prepare_real_time:
    input:
        vintage=vintage_files(),
        code=code("closed_economy/prepare_real_time"),
    output:
        directory(f"{WORK}/closed_economy/releases"),
    log:
        f"{LOGS}/closed_economy/prepare_real_time.log",
    benchmark:
        f"{TIMES}/closed_economy/prepare_real_time.tsv"
    localrule: True
    resources:
        mem_mb=400,
        runtime=5,
    params:
        store=STORE,
        spec=CLOSED["design"]["specs"]["fiml"],
        start=CLOSED["design"]["full_from"],
        settings=CLOSED["real_time"],
    script:
        "../../scripts/closed_economy/prepare_real_time.py"


rule estimate_real_time:
    input:
        prepared=rules.prepare_real_time.output,
        models=REAL_TIME_MODELS.values(),
        code=code("closed_economy/estimate_real_time"),
    output:
        directory(f"{WORK}/closed_economy/real_time"),
    log:
        f"{LOGS}/closed_economy/real_time.log",
    benchmark:
        f"{TIMES}/closed_economy/real_time.tsv"
    localrule: True
    resources:
        mem_mb=900,
        runtime=10,
    params:
        specs=REAL_TIME,
        models=REAL_TIME_MODELS,
        starts=CLOSED["real_time"]["starts"],
        seed=SEED,
    script:
        "../../scripts/closed_economy/estimate_real_time.py"


PARTS["closed_economy"] = [
    *fiml_parts("closed_economy"),
    *rules.prepare_real_time.output,
    *rules.estimate_real_time.output,
]
