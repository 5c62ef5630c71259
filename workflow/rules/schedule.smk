rule windows:
    """Price the outage of one planned branch in every snapshot of the year."""
    input:
        pipeline.reads("windows"),
    output:
        pipeline.writes("windows"),
    log:
        pipeline.log("windows"),
    priority: BEFORE_ANY_CHUNK
    resources:
        **SAMPLING,
    message:
        "{wildcards.study}: pricing the outage of branch {wildcards.branch}"
    run:
        pipeline.execute("windows", wildcards, log)


rule schedule:
    """Give each planned action the window that adds least."""
    input:
        pipeline.reads("schedule"),
    output:
        pipeline.writes("schedule"),
    log:
        pipeline.log("schedule"),
    priority: BEFORE_ANY_CHUNK
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: scheduling the work"
    run:
        pipeline.execute("schedule", wildcards, log)
