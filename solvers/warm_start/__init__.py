"""Start a run from evaluations that were made before."""
