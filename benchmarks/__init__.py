"""Measurements of speed. They are run by hand, never as tests."""
