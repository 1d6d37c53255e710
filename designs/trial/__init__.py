"""What a trial is made of: its settings, its cohorts and its states."""
