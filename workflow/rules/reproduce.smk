"""The paper's experiments, on the samples of the studies ieee57 and ieee300."""


rule reproduce_ieee57:
    """Reweight against a fresh simulation, price every plan, and compare the algorithms."""
    input:
        # results/ieee57/: model/*.npz and cascades/*.parquet
        reproduction.ieee57_inputs,
    output:
        reproduction.folder.work / "{study}-{key}.json",
    log:
        reproduction.folder.logs / "{study}-{key}.log",
    wildcard_constraints:
        study="ieee57",
    resources:
        **ANALYSIS,
    message:
        "reproduction: running the paper's experiments on IEEE 57"
    run:
        reproduction.run_experiments(wildcards, output, log)


rule reproduce_ieee300:
    """Run Procedure I under each of the paper's algorithms. Draws beyond the study's are made in the job."""
    input:
        # results/ieee300/: the same, holdout/*.parquet and work/*/round-*.json
        reproduction.ieee300_inputs,
    output:
        reproduction.folder.work / "{study}-{key}.json",
    log:
        reproduction.folder.logs / "{study}-{key}.log",
    wildcard_constraints:
        study="ieee300",
    resources:
        **ANALYSIS,
    message:
        "reproduction: running the paper's experiments on IEEE 300"
    run:
        reproduction.run_experiments(wildcards, output, log)


rule reproduction_report:
    """Judge the paper's claims, and write the tables, the figures and the page."""
    input:
        # what the two rules above write
        reproduction.page_inputs,
    output:
        reproduction.folder.work / "report-{key}.stamp",
    log:
        reproduction.folder.logs / "report-{key}.log",
    resources:
        **for_a_page(),
    message:
        "reproduction: drawing the report"
    run:
        reproduction.draw_page(wildcards, log)


rule reproduction_result:
    """Ask for the page or a table by its name."""
    input:
        # what `reproduction_report` writes
        lambda wildcards: reproduction_inputs(reproduction),
    output:
        reproduction.folder.path / "{file}",
    wildcard_constraints:
        file=r"report\.html|\w+\.csv",
