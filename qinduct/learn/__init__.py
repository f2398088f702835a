"""What the searches learn: guides, gate libraries and seeds."""
