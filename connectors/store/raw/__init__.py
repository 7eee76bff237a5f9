"""Readings as they arrived: how they are admitted, laid out and read back."""
