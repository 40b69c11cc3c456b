"""Wire formats, each translated to instructions and from their verdicts."""
