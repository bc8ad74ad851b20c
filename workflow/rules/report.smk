# One chapter per study, then the report and the files beside it.


def wanted(wildcards):
    """Asking for studies by name builds those alone; the report keeps other chapters built before."""
    targets = set(workflow.dag_settings.targets)
    named = targets and targets <= set(PARTS)
    return [study for study in SETTINGS["studies"] if study in targets or not named]


rule write_chapter:
    input:
        parts=lambda wildcards: PARTS[wildcards.study],
        published=lambda wildcards: published_file(wildcards.study),
        code=study_code("report/write_chapter", "chapter"),
    output:
        directory(f"{WORK}/{{study,[a-z0-9_]+}}/chapter"),
    log:
        f"{LOGS}/{{study}}/chapter.log",
    benchmark:
        f"{TIMES}/{{study}}/chapter.tsv"
    localrule: True
    resources:
        mem_mb=700,
        runtime=10,
    params:
        effort=SETTINGS["effort"],
    script:
        "../../scripts/report/write_chapter.py"


rule build_report:
    input:
        chapters=lambda wildcards: [f"{WORK}/{study}/chapter" for study in wanted(wildcards)],
        vintage=vintage_files(),
        code=code("report/build_report"),
        templates=sorted(map(str, (PACKAGE / "report" / "templates").iterdir())),
    output:
        page=report(f"{RESULTS}/report.html", category="Report"),
        estimates=report(f"{RESULTS}/estimates.csv", category="Report"),
        replication=report(f"{RESULTS}/replication.csv", category="Report"),
        claims=report(f"{RESULTS}/claims.csv", category="Report"),
        exhibits=report(f"{RESULTS}/exhibits.csv", category="Report"),
        run=report(f"{RESULTS}/run.json", category="Report"),
        notices=f"{RESULTS}/notices.txt",
        tables=report(directory(f"{RESULTS}/tables"), patterns=["{n}.csv"], category="Tables"),
        figures=report(directory(f"{RESULTS}/figures"), patterns=["{n}.png"], category="Figures"),
    log:
        f"{LOGS}/build_report.log",
    benchmark:
        f"{TIMES}/build_report.tsv"
    localrule: True
    resources:
        mem_mb=700,
        runtime=5,
    params:
        settings=SETTINGS,
        wanted=wanted,
        results=RESULTS,
    script:
        "../../scripts/report/build_report.py"


for study in SETTINGS["studies"]:

    rule:
        name:
            study
        input:
            rules.build_report.output,
        localrule: True
