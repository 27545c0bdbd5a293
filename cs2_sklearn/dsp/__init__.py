"""Mathematics on arrays. Internal: inputs are trusted, and names may change."""
