"""From a year's tables to its snapshots: demand and dispatch, bus by bus, for any row."""
