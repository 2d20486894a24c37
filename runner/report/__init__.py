"""Reports on stored runs. `building` takes them through analysis, content and rendering."""
