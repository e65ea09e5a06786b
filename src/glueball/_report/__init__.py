"""Joins the methods' results into reports and exports."""
