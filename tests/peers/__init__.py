"""The same models in other programs, for tests and benchmarks."""
