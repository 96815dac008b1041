"""These modules decide what may be recorded, approved, retracted or undone."""
