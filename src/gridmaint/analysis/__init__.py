"""Samples and a plan -> findings: the hold-out, comparisons, dates and notices. It opens no file."""
