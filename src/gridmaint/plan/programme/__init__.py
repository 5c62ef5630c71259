"""A programme over years: which jobs to do, and when, for the highest discounted value."""
