"""From a Grid to cascades: failure curves, the samplers and the Parquet store."""
