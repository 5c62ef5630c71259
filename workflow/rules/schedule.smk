rule windows:
    """Price the outage of one planned asset in every snapshot of the year."""
    input:
        # model/case-*.npz
        # model/catalogue-{study_key}.npz
        pipeline.reads("windows"),
    output:
        # windows/{key}-{asset}.npz
        pipeline.writes("windows"),
    log:
        pipeline.log("windows"),
    priority: BEFORE_ANY_CHUNK + 1  # the schedule waits for them, and can then run beside the bootstrap
    resources:
        **SAMPLING,
    message:
        "{wildcards.study}: pricing an outage in every snapshot"
    run:
        pipeline.execute("windows", wildcards, log)


rule schedule:
    """Give each planned action the window that adds least, and draft windows.csv and schedule.csv."""
    input:
        # work/{study_key}/round-*.json
        # model/case-*.npz
        # model/catalogue-{study_key}.npz
        # cascades/*-*-*.parquet
        # holdout/*-*-*.parquet
        # work/{study_key}/matrices-cascades-*.npz
        # work/{study_key}/matrices-holdout-*.npz
        # windows/*-*.npz
        pipeline.reads("schedule"),
    output:
        # work/{study_key}/schedule.json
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
