"""Fits to results that were computed or observed elsewhere."""
