"""Read and check a spec, and the house-style files that it names."""
