"""Pure functions: distributions, sampling and fits. Knows no runs."""
