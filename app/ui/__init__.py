"""Widgets, layouts, markup and pacing, for every page."""
