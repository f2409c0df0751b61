"""The multi-moment scheme of Milbrandt and Yau (2005a, b)."""
