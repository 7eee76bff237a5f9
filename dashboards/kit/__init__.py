"""The one HTML kit, from which the pages and the load-test report are made."""
