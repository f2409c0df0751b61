"""The budgets of dry mass, water and energy, kept with the model's own discrete operators."""
