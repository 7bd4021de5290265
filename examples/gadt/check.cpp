// A type checker for the language of syntax.hpp. It writes down constraints, and tyeq does all the
// unifying, substituting and matching. docs/guide.md explains the method.
//
//   c++ -std=c++17 check.cpp $(pkg-config --cflags --libs tyeq) -o check && ./check append.gadt
//
// It prints `ok` or the inferred type for each good definition, and then every error in the file.
//
//   parser.hpp        text to syntax            terms.hpp         the constraints of a term
//   report.hpp        errors and their places   constraints.hpp   asking tyeq, and reading its answers
//   types.hpp         schemes and constraints   generalise.hpp    the scheme of a `let`
//   lower.hpp         syntax to types           instances.hpp     resolving classes
//   declarations.hpp  data, families, classes, instances and definitions
#include <fstream>
#include <sstream>

#include "declarations.hpp"
#include "parser.hpp"

int main(int argc, char **argv) {
    std::ifstream file(argc == 2 ? argv[1] : "");
    if (!file) return std::cerr << "usage: check FILE\n", 2;
    std::ostringstream text;
    text << file.rdbuf();

    Report report;
    const std::vector<Declaration> program = Parser(text.str(), report).program();
    if (report.errors() == 0) {
        Declarations declarations(report);
        for (const Declaration &declared : program) declarations.add(declared);
    }
    report.print(argv[1]);
    return report.errors() == 0 ? 0 : 1;
}
