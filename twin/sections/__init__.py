"""Cross-sections under service loads: elastic, cracked and layered."""
