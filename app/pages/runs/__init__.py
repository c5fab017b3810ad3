"""The Runs page: all that is kept, to open, name, download and delete."""
