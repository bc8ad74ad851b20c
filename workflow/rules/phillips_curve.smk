# The Phillips curve: Anderson-Rubin sets, their simulated cutoffs and size, and GMM.

PHILLIPS = SETTINGS["phillips_curve"]


rule prepare_phillips_curve:
    input:
        vintage=vintage_files(),
        code=code("phillips_curve/prepare_phillips_curve"),
    output:
        directory(f"{WORK}/phillips_curve/prepared"),
    log:
        f"{LOGS}/phillips_curve/prepare.log",
    benchmark:
        f"{TIMES}/phillips_curve/prepare.tsv"
    priority: NO_FILTER
    localrule: True
    resources:
        mem_mb=400,
        runtime=5,
    params:
        store=STORE,
        design=PHILLIPS["design"],
        x13=SETTINGS["x13_binary"],
    script:
        "../../scripts/phillips_curve/prepare_phillips_curve.py"


rule estimate_phillips_curve:
    input:
        prepared=rules.prepare_phillips_curve.output,
        model=model_file("phillips_curve"),
        code=code("phillips_curve/estimate_phillips_curve"),
    output:
        directory(f"{WORK}/phillips_curve/fit"),
    log:
        f"{LOGS}/phillips_curve/estimate.log",
    benchmark:
        f"{TIMES}/phillips_curve/estimate.tsv"
    priority: NO_FILTER
    localrule: True
    resources:
        mem_mb=700,
        runtime=5,
    params:
        design=PHILLIPS["design"],
    script:
        "../../scripts/phillips_curve/estimate_phillips_curve.py"


rule correct_phillips_sets:
    input:
        results=[*rules.prepare_phillips_curve.output, *rules.estimate_phillips_curve.output],
        model=model_file("phillips_curve"),
        code=code("phillips_curve/correct_phillips_sets"),
    output:
        directory(f"{WORK}/phillips_curve/corrected"),
    log:
        f"{LOGS}/phillips_curve/correct.log",
    benchmark:
        f"{TIMES}/phillips_curve/correct.tsv"
    priority: NO_FILTER
    resources:
        mem_mb=growing(700),
        runtime=growing(15),
    params:
        design=PHILLIPS["design"],
        replications=PHILLIPS["corrected"]["replications"],
        seed=SEED,
    script:
        "../../scripts/phillips_curve/correct_phillips_sets.py"


rule simulate_phillips_size:
    input:
        results=[*rules.prepare_phillips_curve.output, *rules.estimate_phillips_curve.output],
        model=model_file("phillips_curve"),
        code=code("phillips_curve/simulate_phillips_size"),
    output:
        directory(f"{WORK}/phillips_curve/size/{{first}}-{{stop}}"),
    log:
        f"{LOGS}/phillips_curve/size_{{first}}-{{stop}}.log",
    benchmark:
        f"{TIMES}/phillips_curve/size_{{first}}-{{stop}}.tsv"
    resources:
        mem_mb=growing(700),
        runtime=growing(5),
    params:
        design=PHILLIPS["design"],
        families=PHILLIPS["size"]["families"],
        seed=SEED,
    script:
        "../../scripts/phillips_curve/simulate_phillips_size.py"


rule summarise_phillips_size:
    input:
        fit=rules.estimate_phillips_curve.output,
        chunks=chunks(
            f"{WORK}/phillips_curve/size/{{first}}-{{stop}}", PHILLIPS["size"]["replications"]
        ),
        code=code("phillips_curve/summarise_phillips_size"),
    output:
        directory(f"{WORK}/phillips_curve/size_summary"),
    log:
        f"{LOGS}/phillips_curve/summarise.log",
    benchmark:
        f"{TIMES}/phillips_curve/summarise.tsv"
    localrule: True
    resources:
        mem_mb=400,
        runtime=5,
    script:
        "../../scripts/phillips_curve/summarise_phillips_size.py"


PARTS["phillips_curve"] = [
    f"{WORK}/phillips_curve/{part}" for part in ("prepared", "fit", "corrected", "size_summary")
]
