"""Explain a run's front in words and numbers, from the evaluations that it has. Nothing here evaluates or draws."""
