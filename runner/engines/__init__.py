"""The engines: each takes runs from a Backlog, has Workers do them, and hands back the rows."""
