# The implicit inflation target: peaks, tempered runs and chains, coverage, and their summary.

from nkbr.studies.implicit_target.settings import SOUND as TARGET_SOUND

IMPLICIT = SETTINGS["implicit_target"]
TARGET_MODELS = {
    "paper": model_file("implicit_target"),
    "anchored": model_file("implicit_target_anchored"),
}


def target_groups():
    """Specs by job. The first-order ones share their jobs, as each takes only seconds."""
    groups = {}
    for name, spec in IMPLICIT["design"]["specs"].items():
        for sample in spec["samples"]:
            if spec["order"] == 1:
                groups.setdefault("first_order", {})[name] = spec
            else:
                groups[f"{name}.{sample}"] = {name: {**spec, "samples": [sample]}}
    return groups


def target_chains(groups):
    return expand(
        f"{WORK}/implicit_target/chains/{{cases}}/{{chain}}",
        cases=groups,
        chain=range(IMPLICIT["sampler"]["chains"]),
    )


def target_covered():
    """The specs whose intervals are tested on fresh samples."""
    return {k: v for k, v in target_groups().get("first_order", {}).items() if k == TARGET_SOUND}


rule prepare_target:
    input:
        vintage=vintage_files(),
        code=code("implicit_target/prepare_target"),
    output:
        directory(f"{WORK}/implicit_target/prepared"),
    log:
        f"{LOGS}/implicit_target/prepare.log",
    benchmark:
        f"{TIMES}/implicit_target/prepare.tsv"
    priority: NO_FILTER
    localrule: True
    resources:
        mem_mb=400,
        runtime=5,
    params:
        store=STORE,
        design=IMPLICIT["design"],
        x13=SETTINGS["x13_binary"],
    script:
        "../../scripts/implicit_target/prepare_target.py"


rule start_target:
    input:
        **TARGET_MODELS,
        prepared=rules.prepare_target.output,
        code=code("implicit_target/start_target"),
    output:
        directory(f"{WORK}/implicit_target/starts/{{cases,[\\w.]+}}"),
    log:
        f"{LOGS}/implicit_target/start_{{cases}}.log",
    benchmark:
        f"{TIMES}/implicit_target/start_{{cases}}.tsv"
    priority: EARLY
    resources:
        mem_mb=growing(900),
        runtime=growing(15),
    params:
        specs=lambda wildcards: target_groups()[wildcards.cases],
        target_sd=IMPLICIT["target_sd"],
        filter=IMPLICIT["filter"],
        search=IMPLICIT["search"],
        seed=SEED,
    script:
        "../../scripts/implicit_target/start_target.py"


rule sample_target:
    input:
        **TARGET_MODELS,
        prepared=rules.prepare_target.output,
        start=rules.start_target.output[0],
        code=code("implicit_target/sample_target"),
    output:
        directory(f"{WORK}/implicit_target/chains/{{cases,[\\w.]+}}/{{chain,\\d+}}"),
    log:
        f"{LOGS}/implicit_target/chain_{{cases}}_{{chain}}.log",
    benchmark:
        f"{TIMES}/implicit_target/chain_{{cases}}_{{chain}}.tsv"
    priority: EARLY
    resources:
        mem_mb=growing(900),
        runtime=growing(30),
    params:
        specs=lambda wildcards: target_groups()[wildcards.cases],
        target_sd=IMPLICIT["target_sd"],
        filter=IMPLICIT["filter"],
        sampler=IMPLICIT["sampler"],
        seed=SEED,
    script:
        "../../scripts/implicit_target/sample_target.py"


rule cover_target:
    input:
        **TARGET_MODELS,
        prepared=rules.prepare_target.output,
        chains=target_chains(["first_order"]),
        code=code("implicit_target/cover_target"),
    output:
        directory(f"{WORK}/implicit_target/coverage/{{first}}-{{stop}}"),
    log:
        f"{LOGS}/implicit_target/coverage_{{first}}-{{stop}}.log",
    benchmark:
        f"{TIMES}/implicit_target/coverage_{{first}}-{{stop}}.tsv"
    priority: EARLY
    resources:
        mem_mb=growing(900),
        runtime=growing(15),
    params:
        specs=target_covered(),
        target_sd=IMPLICIT["target_sd"],
        seed=SEED,
    script:
        "../../scripts/implicit_target/cover_target.py"


rule summarise_target:
    input:
        **TARGET_MODELS,
        prepared=rules.prepare_target.output,
        chains=target_chains(target_groups()),
        covered=chunks(rules.cover_target.output[0], IMPLICIT["coverage"] * len(target_covered())),
        code=code("implicit_target/summarise_target"),
    output:
        directory(f"{WORK}/implicit_target/summary"),
    log:
        f"{LOGS}/implicit_target/summarise.log",
    benchmark:
        f"{TIMES}/implicit_target/summarise.tsv"
    localrule: True
    resources:
        mem_mb=900,
        runtime=10,
    params:
        specs=IMPLICIT["design"]["specs"],
        target_sd=IMPLICIT["target_sd"],
    script:
        "../../scripts/implicit_target/summarise_target.py"


PARTS["implicit_target"] = [
    *rules.summarise_target.output,
    *rules.prepare_target.output,
    *expand(f"{WORK}/implicit_target/starts/{{cases}}", cases=target_groups()),
]
