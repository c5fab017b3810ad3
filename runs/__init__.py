"""Keep runs: their files and processes, studies of many runs, and tables in and out."""
