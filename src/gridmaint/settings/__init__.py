"""The typed settings, which alone hold a default, and reading a config into them."""
