"""A folder for each format, under its name. Each gives a Case."""
