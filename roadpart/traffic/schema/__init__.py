"""What a table of traffic is: its frozen schema, and how rows are read by it. Nothing guesses."""
