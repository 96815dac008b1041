"""Users' files become entries. Each kind of file is known by its headings."""
