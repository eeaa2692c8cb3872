"""Incremental dynamic analysis: tracing the curves, and all that is read from them."""
