"""Reading and checking specifications."""
