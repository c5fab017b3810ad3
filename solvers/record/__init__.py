"""A run's evaluations, in memory and in its file, and where such files are kept."""
