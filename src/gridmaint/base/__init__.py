"""What every package uses: the error type, array names, estimates, wording and the numba plumbing."""
