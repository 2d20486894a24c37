"""Says what a result depends on, so that an edit makes just the work that it affects stale.

Three digests come from here, and each is kept in users' stores or on their disks:

- A run's `code` covers its algorithm, its problem and our part in the run (`dependencies`).
- An evaluation's `model` covers only the user's part in the outputs at a point (`models`). So kept
  evaluations outlast a change of algorithm, of limits, or of feasibly's version.
- The compile cache's key covers the files that a compiled function can reach.

They are inferred from three kinds of evidence: the imports of source files (`sources`), the data
files that were opened (`reads`), and the code and values of objects in memory (`objects`).
`checksums` does the hashing.
"""
