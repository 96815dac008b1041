"""Reads files that have named columns and one record a row. They are streamed, as many are long."""
