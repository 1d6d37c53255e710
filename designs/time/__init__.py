"""Time in a trial: follow-up, pending outcomes, backfill and waiting."""
