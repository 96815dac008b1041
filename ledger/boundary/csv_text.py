"""Keeps users' text as text in a CSV file that a spreadsheet opens."""


def never_a_formula(text: str) -> str:
    """Import takes the apostrophe off again."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
