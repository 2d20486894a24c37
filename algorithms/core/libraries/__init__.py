"""What the methods that call another library's solver have in common."""
