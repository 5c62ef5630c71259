"""From risk matrices to a maintenance plan. No power-system physics lives here."""
