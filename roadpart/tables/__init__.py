"""The one reader of tables, for streets, locations and traffic: from a file to its cells."""
