"""Experiments by hand: suggest designs, and take their results whenever they come."""
