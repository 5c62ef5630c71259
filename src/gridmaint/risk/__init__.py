"""From cascades to estimates of risk with their errors. No power-system physics lives here."""
