"""The RER analysis's settings."""
