"""The engine that reads any text table: its header, cells, numbers and times."""
