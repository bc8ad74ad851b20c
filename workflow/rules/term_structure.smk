# The term structure: the curve, GMM and FIML, checks that need no data, and the Bayesian fits.

TERM = SETTINGS["term_structure"]
TERM_BOOTSTRAPPED = {name: TERM["design"]["specs"][name] for name in TERM["bootstrap"]["specs"]}
TERM_BAYESIAN = {k: v for k, v in TERM["design"]["specs"].items() if v["method"] == "bayes"}
TERM_MODELS = {name: model_file(name) for name in ("term_premium", "term_persistent")}


rule prepare_term_structure:
    input:
        vintage=vintage_files(),
        code=code("term_structure/prepare_term_structure"),
    output:
        directory(f"{WORK}/term_structure/prepared"),
    log:
        f"{LOGS}/term_structure/prepare.log",
    benchmark:
        f"{TIMES}/term_structure/prepare.tsv"
    localrule: True
    resources:
        mem_mb=400,
        runtime=5,
    params:
        store=STORE,
        design=TERM["design"],
        x13=SETTINGS["x13_binary"],
    script:
        "../../scripts/term_structure/prepare_term_structure.py"


rule check_term_structure:
    input:
        model=model_file("term_structure"),
        published=published_file("term_structure"),
        code=code("term_structure/check_term_structure"),
    output:
        directory(f"{WORK}/term_structure/checks"),
    log:
        f"{LOGS}/term_structure/check.log",
    benchmark:
        f"{TIMES}/term_structure/check.tsv"
    localrule: True
    resources:
        mem_mb=900,
        runtime=10,
    params:
        islands=TERM["islands"],
        seed=SEED,
    script:
        "../../scripts/term_structure/check_term_structure.py"


rule estimate_term_structure:
    input:
        prepared=rules.prepare_term_structure.output,
        model=model_file("term_structure"),
        code=code("term_structure/estimate_term_structure"),
    output:
        directory(f"{WORK}/term_structure/fit"),
    log:
        f"{LOGS}/term_structure/estimate.log",
    benchmark:
        f"{TIMES}/term_structure/estimate.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(15),
    params:
        specs=TERM["design"]["specs"],
        islands=TERM["islands"],
        seed=SEED,
    script:
        "../../scripts/term_structure/estimate_term_structure.py"


rule bootstrap_term_structure:
    input:
        results=[*rules.prepare_term_structure.output, *rules.estimate_term_structure.output],
        model=model_file("term_structure"),
        code=code("term_structure/bootstrap_term_structure"),
    output:
        directory(f"{WORK}/term_structure/bootstrap/{{first}}-{{stop}}"),
    log:
        f"{LOGS}/term_structure/bootstrap_{{first}}-{{stop}}.log",
    benchmark:
        f"{TIMES}/term_structure/bootstrap_{{first}}-{{stop}}.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(20),
    params:
        specs=TERM_BOOTSTRAPPED,
        islands=TERM["bootstrap"]["islands"],
        seed=SEED,
    script:
        "../../scripts/term_structure/bootstrap_term_structure.py"


rule summarise_term_structure:
    input:
        results=rules.bootstrap_term_structure.input.results,
        chunks=chunks(
            f"{WORK}/term_structure/bootstrap/{{first}}-{{stop}}",
            TERM["bootstrap"]["replications"],
        ),
        model=model_file("term_structure"),
        code=code("term_structure/summarise_term_structure"),
    output:
        directory(f"{WORK}/term_structure/bootstrap_summary"),
    log:
        f"{LOGS}/term_structure/summarise.log",
    benchmark:
        f"{TIMES}/term_structure/summarise.tsv"
    localrule: True
    resources:
        mem_mb=700,
        runtime=5,
    params:
        specs=TERM_BOOTSTRAPPED,
    script:
        "../../scripts/term_structure/summarise_term_structure.py"


rule search_term_premium:
    input:
        **TERM_MODELS,
        results=rules.prepare_term_structure.output,
        code=code("term_structure/search_term_premium"),
    output:
        directory(f"{WORK}/term_structure/peaks"),
    log:
        f"{LOGS}/term_structure/search.log",
    benchmark:
        f"{TIMES}/term_structure/search.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(20),
    params:
        specs=TERM_BAYESIAN,
        starts=TERM["sampler"]["starts"],
        seed=SEED,
    script:
        "../../scripts/term_structure/search_term_premium.py"


rule sample_term_premium:
    input:
        **TERM_MODELS,
        results=[*rules.prepare_term_structure.output, *rules.search_term_premium.output],
        code=code("term_structure/sample_term_premium"),
    output:
        directory(f"{WORK}/term_structure/runs/{{run,\\d+}}"),
    log:
        f"{LOGS}/term_structure/run_{{run}}.log",
    benchmark:
        f"{TIMES}/term_structure/run_{{run}}.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(20),
    params:
        specs=TERM_BAYESIAN,
        sampler={key: TERM["sampler"][key] for key in ("particles", "rounds")},
        seed=SEED,
    script:
        "../../scripts/term_structure/sample_term_premium.py"


rule cover_term_premium:
    input:
        **TERM_MODELS,
        results=[
            *rules.sample_term_premium.input.results,
            *(f"{WORK}/term_structure/runs/{run}" for run in range(TERM["sampler"]["runs"])),
        ],
        code=code("term_structure/cover_term_premium"),
    output:
        directory(f"{WORK}/term_structure/coverage/{{first}}-{{stop}}"),
    log:
        f"{LOGS}/term_structure/coverage_{{first}}-{{stop}}.log",
    benchmark:
        f"{TIMES}/term_structure/coverage_{{first}}-{{stop}}.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(60),
    params:
        specs=TERM_BAYESIAN,
        coverage={key: TERM["coverage"][key] for key in ("samples", "draws")},
        seed=SEED,
    script:
        "../../scripts/term_structure/cover_term_premium.py"


rule summarise_term_premium:
    input:
        **TERM_MODELS,
        results=[
            *rules.cover_term_premium.input.results,
            *chunks(
                f"{WORK}/term_structure/coverage/{{first}}-{{stop}}",
                TERM["coverage"]["replications"],
            ),
        ],
        code=code("term_structure/summarise_term_premium"),
    output:
        directory(f"{WORK}/term_structure/posterior"),
    log:
        f"{LOGS}/term_structure/posterior.log",
    benchmark:
        f"{TIMES}/term_structure/posterior.tsv"
    resources:
        mem_mb=growing(900),
        runtime=growing(15),
    params:
        specs=TERM_BAYESIAN,
        seed=SEED,
    script:
        "../../scripts/term_structure/summarise_term_premium.py"


PARTS["term_structure"] = [
    f"{WORK}/term_structure/{part}" for part in ("prepared", "fit", "bootstrap_summary", "checks")
]
if TERM_BAYESIAN and VINTAGE != "builtin":  # which has no curve, so the jobs would be empty
    PARTS["term_structure"] += rules.summarise_term_premium.output
