"""Formulas in high precision: where they are tested, and whether two of them agree."""
