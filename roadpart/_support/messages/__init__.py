"""Reasons, notes, warnings and questions: codes with values, put into words only to be shown."""
