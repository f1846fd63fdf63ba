"""Questions about cycles: their options, their search, and the ways out for the answers."""
