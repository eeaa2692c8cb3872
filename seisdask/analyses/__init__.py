"""Analyses decide which runs are needed, and reduce them to results."""
