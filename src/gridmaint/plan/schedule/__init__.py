"""From the price of each hour's outages to the windows that add least. It knows rows, and no dates."""
