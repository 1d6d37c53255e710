"""Qualification evidence: the reference checks, run on this installation."""
