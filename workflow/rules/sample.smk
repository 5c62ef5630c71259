rule sample_chunk:
    """Draw one chunk of cascades. Its name settles its content, so a newer model file changes nothing."""
    input:
        ancient(pipeline.model),
    output:
        STUDY / "{stream}" / "{key}-{start}-{stop}.parquet",
    log:
        LOGS / "sample_chunk-{stream}-{key}-{start}-{stop}.log",
    priority: chunk_priority
    params:
        job=job_runner,
        request=pipeline.request,
    resources:
        mem_mb=pipeline.sampling_memory_mb,
        runtime=pipeline.sampling_minutes,
    message:
        "{wildcards.study}: sampling {output}"
    shell:
        "{params.job} sample_chunk {params.request:q} {wildcards.stream} {wildcards.key} {wildcards.start} {wildcards.stop} > {log:q}"
