"""The method's record on the loaded data: its scores, words and charts."""
