"""The tables that a pricing proposal publishes, for both the page and the workbook."""
