"""Turns the display equations of a LaTeX manuscript into claims.

text -> displays and the prose around them -> equations -> claims, and a reason for each one left out
"""
