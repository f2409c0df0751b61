"""Compiles elementwise numpy code, by tracing it: see `graph`, and docs/compiler.md."""
