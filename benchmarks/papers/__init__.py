"""The papers' experiments; docs/papers.md sets the outcome beside their claims."""
