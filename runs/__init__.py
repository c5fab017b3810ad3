"""Runs in processes of their own, studies of many runs, and tables in and out."""
