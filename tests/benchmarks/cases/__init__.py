"""One module for each case. Its `run()` returns the figures."""
