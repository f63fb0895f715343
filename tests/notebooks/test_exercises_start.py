WRONG = {"read_a_gap": (lambda: 100 * 100 / 1900, "divided by the bound")}
