"""The prose: names, descriptions, explanations and labels."""
