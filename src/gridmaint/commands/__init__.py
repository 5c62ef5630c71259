"""What each `gridmaint` command does."""
