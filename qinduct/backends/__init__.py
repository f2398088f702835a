"""Programs as source text for other toolkits."""
