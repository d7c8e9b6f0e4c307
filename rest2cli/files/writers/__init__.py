"""Write results as CSV, Excel, EPW and WEA."""
