"""Results as CSV, Excel, EPW and WEA."""
