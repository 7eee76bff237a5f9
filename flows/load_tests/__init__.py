"""From a load test's record to a rating and a report."""
