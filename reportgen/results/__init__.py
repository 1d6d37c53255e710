"""Gather what the engine says about a spec and its data, as plain objects."""
