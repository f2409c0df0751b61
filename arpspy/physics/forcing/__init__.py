"""Prescribed forcing of the prognostic fields."""
