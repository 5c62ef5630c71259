rule sample_chunk:
    """Draw one chunk of cascades."""
    input:
        # model/case-{key}.npz
        # work/{study_key}/round-*.json  (to resimulate)
        # model/case-*.npz  (to resimulate)
        # model/catalogue-{study_key}.npz  (to resimulate)
        pipeline.reads("sample_chunk"),
    output:
        # {stream}/{key}-{start}-{stop}.parquet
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
