"""Runs the same source as plain Python or as machine code, and decides which is worth it."""
