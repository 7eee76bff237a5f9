"""Cracked girders: the cracking load, strand stress range and pre-release cracks."""
