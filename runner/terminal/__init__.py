"""What the user sees: the console, the wording of counts and lists, and exit statuses."""
