"""Read and check the data of a trial under way."""
