"""This package writes proposed prices as a file that `import` reads."""
