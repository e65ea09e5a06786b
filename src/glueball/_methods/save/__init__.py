"""A chosen number of independent configurations, written as gauge files."""
