"""A spec is the tables of a problem file, as plain data. This reads one, and compiles it."""
