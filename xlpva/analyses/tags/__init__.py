"""From coded-wire tags to the Indicator stocks table."""
