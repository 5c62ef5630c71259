"""A grid and its open branches -> flows and shed. It knows no chance."""
