"""Our results beside the published ones. The validation page and the tests share this."""
