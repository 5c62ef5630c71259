rule prepare_case:
    """Read and rate the grid, and compile the sampler. The key covers all that a cascade depends on."""
    input:
        # the user's files, whose content is in the key
        pipeline.reads("prepare_case"),
    output:
        # model/case-{key}.npz
        pipeline.writes("prepare_case"),
    log:
        pipeline.log("prepare_case"),
    priority: BEFORE_ANY_CHUNK
    resources:
        **SAMPLING,
    message:
        "{wildcards.study}: preparing the case"
    run:
        pipeline.execute("prepare_case", wildcards, log)


rule list_candidates:
    """List what may be maintained, with its effect and cost. The key covers all of a study's inputs."""
    input:
        # the user's files, whose content is in the key
        pipeline.reads("list_candidates"),
    output:
        # model/catalogue-{study_key}.npz
        pipeline.writes("list_candidates"),
    log:
        pipeline.log("list_candidates"),
    localrule: True
    message:
        "{wildcards.study}: listing the candidates"
    run:
        pipeline.execute("list_candidates", wildcards, log)
