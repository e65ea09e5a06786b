"""Joins the methods into run files, runs, scans and plans. It names no method."""
