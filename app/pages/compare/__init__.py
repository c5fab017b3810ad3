"""The Compare page: runs side by side, races, and studies."""
