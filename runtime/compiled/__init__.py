"""Compiled drivers. They reach kernels by address, so each compiles once for all families."""
