"""Tell whether a model, or a file that it needs, has changed."""
