"""Billing reports, with months across."""
