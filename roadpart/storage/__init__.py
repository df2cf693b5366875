"""The town file, the saved towns and the demo."""
