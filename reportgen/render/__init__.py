"""One renderer for each format, all of the same document tree."""
