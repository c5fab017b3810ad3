"""Experiments by hand: the designs to try, their results, and the front so far."""
