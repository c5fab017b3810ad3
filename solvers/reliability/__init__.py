"""Whether a design holds when its inputs scatter, and the nearest one that does."""
