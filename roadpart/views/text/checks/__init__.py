"""Words for the checks on a load: its open questions, its tallies, and a summary of both."""
