"""The small part of MATLAB that case files use, read as data. No code from a file is ever run."""
