"""Says what the words in any kind of file mean, so that every reader agrees."""
