"""Tables and plots, for a terminal, a page or a notebook. It knows no physics."""
