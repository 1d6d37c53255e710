"""What comes before a reading is confirmed: guesses, doubts and mends. They only propose."""
