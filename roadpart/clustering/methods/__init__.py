"""One module a method, as `clustering.dispatch.Method` describes, and what they share."""
