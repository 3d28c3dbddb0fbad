"""Measurements of hotroll; not part of the installed package."""
