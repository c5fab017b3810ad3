"""The gallery, in which a problem is picked."""
