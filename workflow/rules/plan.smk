rule build_matrices:
    """Build C and log(Q/P) from the first draws of a sample."""
    input:
        pipeline.reads("build_matrices"),
    output:
        pipeline.writes("build_matrices"),
    log:
        pipeline.log("build_matrices"),
    priority: BEFORE_ANY_CHUNK
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: building matrices from {wildcards.samples} draws ({wildcards.stream})"
    run:
        pipeline.execute("build_matrices", wildcards, log)


rule choose_plan:
    """Find the plan that this sample favours."""
    input:
        pipeline.reads("choose_plan"),
    output:
        pipeline.writes("choose_plan"),
    log:
        pipeline.log("choose_plan"),
    priority: BEFORE_ANY_CHUNK
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: choosing a plan on {wildcards.samples} draws"
    run:
        pipeline.execute("choose_plan", wildcards, log)


checkpoint credibility:
    """Say whether the plan is known well enough and, if not, how many draws the next round needs."""
    input:
        pipeline.reads("credibility"),
    output:
        pipeline.writes("credibility"),
    log:
        pipeline.log("credibility"),
    priority: BEFORE_ANY_CHUNK
    localrule: True
    message:
        "{wildcards.study}: judging the estimate"
    run:
        pipeline.execute("credibility", wildcards, log)
