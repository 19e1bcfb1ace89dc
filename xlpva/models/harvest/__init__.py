"""The harvest models of the Klamath River Technical Team (1986)."""
