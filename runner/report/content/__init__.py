"""From numbers to what a report says: sentences, tables and figures, in no file format yet."""
