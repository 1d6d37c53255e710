"""A real trial: its cohorts replayed, its departures, and the reasons for its next dose."""
