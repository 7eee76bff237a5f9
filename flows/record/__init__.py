"""Care of the record: its store, the bridges that it knows, and what it has set aside."""
