"""PSS/E RAW files. Field names in messages are those of the PSS/E manual."""
