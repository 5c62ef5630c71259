"""A study with a horizon: its programme, and what a planner will ask about it."""
