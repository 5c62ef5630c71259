"""A year of operation: snapshots, outages standing for repair, and the cascades that start among them."""
