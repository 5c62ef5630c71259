"""Reading and checking the cascade tables of other simulators."""
