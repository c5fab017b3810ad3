"""A run's options, with the limits and the decision about them, as Explain and Decide share them."""
