"""The parts of a pandapower net."""
