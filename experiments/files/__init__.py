"""Read the files that users bring, as people save them. Nothing ambiguous is guessed."""
