"""Distribution families, and the inputs that a study fits or states."""
