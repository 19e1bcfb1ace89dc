"""Reasons to distrust an RER, in plain words. No limit here changes a number."""
