"""Gaussian processes: what the evaluations so far say about any point, and how surely."""
