"""A study's folder: its layout, keys, records and samples."""
