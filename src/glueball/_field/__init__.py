"""One gauge field that a user holds, outside any run."""
