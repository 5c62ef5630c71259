"""What `gridmaint fit` shows: its page, and its text in the terminal."""
