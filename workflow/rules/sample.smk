rule sample_chunk:
    """Draw one chunk of cascades."""
    input:
        pipeline.reads("sample_chunk"),
    output:
        pipeline.writes("sample_chunk"),
    log:
        pipeline.log("sample_chunk"),
    priority: chunk_priority
    resources:
        **SAMPLING,
    message:
        "{wildcards.study}: drawing {wildcards.stream}"
    run:
        pipeline.execute("sample_chunk", wildcards, log)
