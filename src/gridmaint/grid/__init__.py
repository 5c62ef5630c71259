"""From a file to a Grid: readers, base dispatch, ratings and assets."""
