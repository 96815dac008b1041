"""Price lists and volumes as distributors keep them: one tariff a row, one component a column."""
