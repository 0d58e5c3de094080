"""The domination plugin."""
