"""The measuring. Nothing here knows a published result, and an edit here runs the experiments again."""
