# The pass-through study: the data's moments, then the calibrated model.


rule prepare_pass_through:
    input:
        vintage=vintage_files(),
        code=code("pass_through/prepare_pass_through"),
    output:
        directory(f"{WORK}/pass_through/prepared"),
    log:
        f"{LOGS}/pass_through/prepare.log",
    benchmark:
        f"{TIMES}/pass_through/prepare.tsv"
    localrule: True
    resources:
        mem_mb=400,
        runtime=5,
    params:
        store=STORE,
        study=SETTINGS["pass_through"],
    script:
        "../../scripts/pass_through/prepare_pass_through.py"


rule solve_pass_through:
    input:
        model=model_file("pass_through"),
        prepared=rules.prepare_pass_through.output,
        code=code("pass_through/solve_pass_through"),
    output:
        directory(f"{WORK}/pass_through/solved"),
    log:
        f"{LOGS}/pass_through/solve.log",
    benchmark:
        f"{TIMES}/pass_through/solve.tsv"
    localrule: True
    resources:
        mem_mb=700,
        runtime=5,
    params:
        specs=SETTINGS["pass_through"]["specs"],
    script:
        "../../scripts/pass_through/solve_pass_through.py"


PARTS["pass_through"] = [*rules.prepare_pass_through.output, *rules.solve_pass_through.output]
