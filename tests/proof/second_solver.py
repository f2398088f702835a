"""cvc5, to recheck what Z3 has decided."""

import cvc5


def cvc5_answer(text):
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    solver.setOption("tlimit-per", "20000")
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "obligation")
    answers = []
    while not (line := parser.nextCommand()).isNull():
        answers.append(line.invoke(solver, symbols))
    return "".join(answers).strip()
