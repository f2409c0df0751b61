"""The option table. Each option is declared once, as a field of a section of the settings."""
