"""report.html: one offline file for a run, or for a sweep."""

from hotroll.io.report.run import run_page
from hotroll.io.report.sweep import sweep_page

__all__ = ["run_page", "sweep_page"]
