"""report.html, one offline file for a run or for a sweep, and plan.xlsx."""
