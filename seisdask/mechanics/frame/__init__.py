"""Finite elements in lanes: plane and space frames.

`Structure` collects a linear stiffness and the nonlinear parts. `Assembly` lays them out as one
column of numbers for each run. A single kernel steps the columns through gravity, a pushover or an
earthquake. Each lane keeps its own time, step size and Newton iteration, so none waits for another.
"""
