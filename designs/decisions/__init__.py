"""What follows from a state: the next dose, the cautions, the tables and the final selection."""
