if(x3 <= 5, x1 - x2 - x3, x3 - x2)
