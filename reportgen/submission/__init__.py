"""The files for the sponsor's eCTD publisher."""
