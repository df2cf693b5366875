"""What each column of a table means, and the evidence for it."""
