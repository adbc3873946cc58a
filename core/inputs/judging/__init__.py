"""Sets fits side by side: how far each is from the data, whether chance could explain that, and the report."""

QUESTION = "Which distribution fits my data?"
