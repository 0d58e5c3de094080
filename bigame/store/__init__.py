"""Saving answers as versioned JSON, loading them, and checking them against their input."""
