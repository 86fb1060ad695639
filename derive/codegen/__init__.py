"""From expressions to straight-line programs, and from those to source files."""
