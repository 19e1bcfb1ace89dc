"""What the models give for the recovery analysis."""
