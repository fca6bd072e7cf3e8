"""Where a user's Python meets the packages: names that load late, warnings, and results in a notebook.

Enter at `lazy.public_names`. The source imports a function from its own module, and so passes none of this.
May import the rest of `core`.
"""
