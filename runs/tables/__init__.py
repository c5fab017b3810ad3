"""Other tools' tables as runs, and our runs as tables."""
