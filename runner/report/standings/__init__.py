"""Places stored runs among a competition's entrants.

docs/competitions.md and docs/evidence/competitions.md give the rules.
"""
