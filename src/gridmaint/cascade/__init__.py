"""From a Grid to cascades: the dispatch solver, the samplers and the Parquet store."""
