"""The engineering designs of the four papers, a module for each kind of part."""
