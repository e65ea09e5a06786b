"""Sources in the two slabs on either side of a frozen time slice, with the action between them."""
