"""Tables of money and rates, by year or by month: accounts, own workbooks and billing reports."""
