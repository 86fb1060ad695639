"""Reports as Markdown and HTML, with typeset formulas."""
