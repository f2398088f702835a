"""The spec language: what a family of circuits must do."""
