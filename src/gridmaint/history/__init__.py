"""A log of outages -> the rates, repair times, groups, protection and storms of a study."""
