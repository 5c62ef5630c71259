"""The parts of a PSS/E RAW file. Field names in messages are those of the PSS/E manual."""
