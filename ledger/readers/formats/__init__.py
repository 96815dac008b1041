"""CSV and workbooks become sheets of cells."""
