"""The public sample: its constructors, the checks on what they are given, and its own survival curve."""
