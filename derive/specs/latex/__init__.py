"""Reads mathematics written in LaTeX, as data. It gives the text of a plain formula, and evaluates nothing.

source -> tokens -> macros expanded -> spacing and fonts dropped -> brackets nested -> every reading
"""
