"""Fill the templates with results, and parse what comes out into documents."""
