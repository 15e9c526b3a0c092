"""`report.html` and `compare.html`: each is one file that loads nothing from elsewhere."""
