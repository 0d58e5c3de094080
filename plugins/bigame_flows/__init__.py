"""The flows plugin."""
