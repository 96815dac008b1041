"""The one vocabulary: what the words in any kind of file mean."""
