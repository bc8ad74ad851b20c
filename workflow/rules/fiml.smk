# Maximum likelihood, its confidence sets and its bootstrap, for the closed- and the open-economy study.

FIML = f"{WORK}/{{study,closed_economy|open_economy}}"


def fiml_setting(*keys):
    def look_up(wildcards):
        value = SETTINGS[wildcards.study]
        for key in keys:
            value = value[key]
        return value

    return look_up


def fiml_models(wildcards):
    specs = SETTINGS[wildcards.study]["design"]["specs"].values()
    return {spec["model"]: model_file(spec["model"]) for spec in specs}


def bootstrap_specs(wildcards):
    study = SETTINGS[wildcards.study]
    return {name: study["design"]["specs"][name] for name in study["bootstrap"]["specs"]}


def set_counts(wildcards):
    specs = SETTINGS[wildcards.study]["sets"]["specs"]
    return {name: one for name, one in specs.items() if wildcards.quantity in one["quantities"]}


def set_specs(wildcards):
    specs = SETTINGS[wildcards.study]["design"]["specs"]
    return {name: specs[name] for name in set_counts(wildcards)}


def fiml_parts(study):
    specs = SETTINGS[study]["sets"]["specs"].values()
    sets = dict.fromkeys(f"sets/{name}" for one in specs for name in one["quantities"])
    return [f"{WORK}/{study}/{part}" for part in ("prepared", "fit", "bootstrap_summary", *sets)]


rule prepare_fiml:
    input:
        vintage=vintage_files(),
        code=study_code("common/prepare_fiml", "data"),
    output:
        directory(f"{FIML}/prepared"),
    log:
        f"{LOGS}/{{study}}/prepare.log",
    benchmark:
        f"{TIMES}/{{study}}/prepare.tsv"
    localrule: True
    resources:
        mem_mb=400,
        runtime=5,
    params:
        store=STORE,
        design=fiml_setting("design"),
    script:
        "../../scripts/common/prepare_fiml.py"


rule estimate_fiml:
    input:
        prepared=rules.prepare_fiml.output,
        models=lambda wildcards: fiml_models(wildcards).values(),
        published=lambda wildcards: published_file(wildcards.study),
        code=study_code("common/estimate_fiml", "fit"),
    output:
        directory(f"{FIML}/fit"),
    log:
        f"{LOGS}/{{study}}/estimate.log",
    benchmark:
        f"{TIMES}/{{study}}/estimate.tsv"
    localrule: True
    resources:
        mem_mb=900,
        runtime=20,
    params:
        design=fiml_setting("design"),
        search=fiml_setting("search"),
        models=fiml_models,
        seed=SEED,
    script:
        "../../scripts/common/estimate_fiml.py"


rule invert_tests:
    input:
        results=[*rules.prepare_fiml.output, *rules.estimate_fiml.output],
        code=study_code("common/invert_tests", "fit"),
    output:
        directory(f"{FIML}/sets/{{quantity,[A-Za-z0-9_]+}}"),
    log:
        f"{LOGS}/{{study}}/sets_{{quantity}}.log",
    benchmark:
        f"{TIMES}/{{study}}/sets_{{quantity}}.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(30),
    params:
        specs=set_specs,
        counts=set_counts,
        grid=lambda wildcards: SETTINGS[wildcards.study]["sets"]["grids"][wildcards.quantity],
        models=fiml_models,
        seed=SEED,
    script:
        "../../scripts/common/invert_tests.py"


rule bootstrap_fiml:
    input:
        results=[*rules.prepare_fiml.output, *rules.estimate_fiml.output],
        code=study_code("common/bootstrap_fiml", "fit"),
    output:
        directory(f"{FIML}/bootstrap/{{first}}-{{stop}}"),
    log:
        f"{LOGS}/{{study}}/bootstrap_{{first}}-{{stop}}.log",
    benchmark:
        f"{TIMES}/{{study}}/bootstrap_{{first}}-{{stop}}.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(15),
    params:
        specs=bootstrap_specs,
        starts=fiml_setting("bootstrap", "starts"),
        models=fiml_models,
        seed=SEED,
    script:
        "../../scripts/common/bootstrap_fiml.py"


rule summarise_bootstrap:
    input:
        results=rules.bootstrap_fiml.input.results,
        chunks=lambda wildcards: chunks(
            f"{WORK}/{wildcards.study}/bootstrap/{{first}}-{{stop}}",
            SETTINGS[wildcards.study]["bootstrap"]["replications"],
        ),
        code=study_code("common/summarise_bootstrap", "fit"),
    output:
        directory(f"{FIML}/bootstrap_summary"),
    log:
        f"{LOGS}/{{study}}/summarise.log",
    benchmark:
        f"{TIMES}/{{study}}/summarise.tsv"
    localrule: True
    resources:
        mem_mb=700,
        runtime=10,
    params:
        specs=bootstrap_specs,
        models=fiml_models,
    script:
        "../../scripts/common/summarise_bootstrap.py"
