"""Reads users' tables, from CSV files and workbooks as people and programs write them."""
