"""A study's settings and files -> a model to sample, and a catalogue of what could be done."""
