"""Read and check what users give: specs and trial data."""
