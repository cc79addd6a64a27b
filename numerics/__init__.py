"""Theory turned into numbers."""
