"""The `gridmaint` command: its parser, and a module for each command."""

from gridmaint.cli.parser import main

__all__ = ["main"]
