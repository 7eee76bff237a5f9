"""What a bridge file foretells, without any sensor."""
