"""How far can I trust the output, and what is cheapest to improve? (Cheng, 2017)"""
