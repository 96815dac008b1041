"""The one vocabulary: what the words in any kind of file mean. `said.said_in` gives it all."""
