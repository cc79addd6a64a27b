"""Internal helpers that every layer uses: errors, progress, provenance and safe output."""
