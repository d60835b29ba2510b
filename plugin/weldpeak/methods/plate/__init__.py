"""The methods of the design codes."""
