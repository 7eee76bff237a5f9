"""The pages and reports that people read, filled from the store."""
