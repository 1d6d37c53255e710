"""The skeleton and effective sample size (ESS) that an inserted dose borrows."""
