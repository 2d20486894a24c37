"""From content to the terminal and to files, a module for each format."""
