"""Files that users bring: targets, gate sets and OpenQASM."""
