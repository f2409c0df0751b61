"""WSM6, the single-moment scheme of six classes of Hong and Lim (2006)."""
