"""Array helpers and special functions. Nothing here knows of trials."""
