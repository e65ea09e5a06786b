"""Joins the methods into run files, runs and plans."""
