"""Infer the schema of a table from a sample of its rows. All guessing about tables is here."""
