"""The parts of the `auto` solver: the working front, and the kinds of step."""
