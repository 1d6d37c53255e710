"""What follows escalation: expansion cohorts, and the randomised comparison of two doses."""
