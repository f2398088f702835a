"""The search for a recursive program. It proposes; ``logic`` decides."""
