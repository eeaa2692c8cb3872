"""A study file turned into objects, and run."""
