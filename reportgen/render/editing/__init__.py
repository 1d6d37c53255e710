"""Change a finished Word file, with or without tracked changes."""
