"""Clear-sky time series: from a table or a span of time to rows, interval means, sums and plots."""
