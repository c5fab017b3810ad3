"""The Solve page: set up a run, watch it, replay it, and choose a point."""
