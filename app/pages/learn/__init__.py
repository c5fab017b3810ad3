"""The Learn page: short lessons that run the real solvers. Their texts are in assets/lessons.toml."""
