"""CGMES models, versions 2.4.15 and 3.0, by way of pandapower's converter."""
