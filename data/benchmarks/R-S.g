R - S
