"""The components plugin."""
