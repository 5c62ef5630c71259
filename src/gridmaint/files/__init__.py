"""Users' text, numbers, times and tables in; atomic, versioned files out."""
