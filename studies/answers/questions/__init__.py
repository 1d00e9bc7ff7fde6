"""One module for each question. Each defines QUESTION, and is found by being here."""
