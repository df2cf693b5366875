"""Maps in the browser, and the data that they are sent."""
