min(min(0.2 + 0.6*(x1 - x2)^4 - (x1 - x2)/sqrt(2), 0.2 + 0.6*(x1 - x2)^4 + (x1 - x2)/sqrt(2)), min(x1 - x2 + 5/sqrt(2) - 2.2, x2 - x1 + 5/sqrt(2) - 2.2))
