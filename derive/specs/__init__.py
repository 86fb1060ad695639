"""Reading specifications."""
