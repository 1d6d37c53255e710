"""Figures that read in greyscale. Their words come from the templates."""
