"""Lifetimes as rows, their empirical curves, and the schemes that censor them."""
