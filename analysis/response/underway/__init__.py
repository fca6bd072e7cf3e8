"""RAOs of a model that is towed through waves.

Enter at `estimate.py`. May import the other folders of `response`, and what they may import.
"""
