"""The shipped cases. Every `@case` in a module of this folder is found, with no list to edit."""
