"""Writes a problem for tyeq, GHC, Maude and Z3."""

from collections.abc import Iterable, Iterator

from workloads import Pair, Problem, Term


def parts(pairs: Iterable[Pair]) -> Iterator[Term]:
    pending = [side for pair in pairs for side in pair]
    while pending:
        term = pending.pop()
        pending += term.arguments
        yield term


def variables(pairs: Iterable[Pair]) -> list[str]:
    return sorted({term.name for term in parts(pairs) if term.is_variable})


def arities(problem: Problem) -> tuple[dict[str, int], dict[str, int]]:
    """Those of the constructors, and those of the families."""
    pairs = [pair for equations in problem.families.values() for pair in equations]
    pairs += [pair for givens, wanteds in problem.queries for pair in givens + wanteds]
    every = {term.name: len(term.arguments) for term in parts(pairs) if not term.is_variable}
    constructors = {name: arity for name, arity in every.items() if name not in problem.families}
    return constructors, {name: every[name] for name in problem.families}


def prefix(term: Term) -> str:
    """As tyeq, Haskell and SMT-LIB all write it."""
    return f"({term.name} {' '.join(map(prefix, term.arguments))})" if term.arguments else term.name


def declarations(problem: Problem) -> list[str]:
    """As tyeq and Haskell both write them."""

    def head(name: str, arity: int) -> str:
        return name + "".join(f" p{i}" for i in range(arity))

    constructors, families = arities(problem)
    lines = [f"data {head(*entry)}" for entry in constructors.items()]
    for name, arity in families.items():
        closed = name in problem.closed
        lines.append(f"type family {head(name, arity)}" + " where" * closed)
        start = " " if closed else "type instance"
        lines += [f"{start} {prefix(s)[1:-1]} = {prefix(t)}" for s, t in problem.families[name]]
    return lines


def tyeq(problem: Problem) -> str:
    def equalities(pairs: list[Pair]) -> str:
        return ",\n  ".join(f"{prefix(s)} ~ {prefix(t)}" for s, t in pairs)

    queries = [
        f"solve: {equalities(givens)} |- {equalities(wanteds)}"
        for givens, wanteds in problem.queries
    ]
    return "\n".join(declarations(problem) + queries) + "\n"


HASKELL_PRELUDE = """{-# LANGUAGE TypeFamilies, UndecidableInstances, ScopedTypeVariables, RankNTypes,
  AllowAmbiguousTypes, FlexibleContexts #-}
module Peer where
import Prelude ()
data Proxy a = Proxy
some :: (Proxy a -> [()]) -> ()
some _ = ()
same :: (a ~ b) => Proxy a -> Proxy b -> ()
same _ _ = ()"""


def haskell(problem: Problem) -> str:
    """A query is a definition whose context is the givens. A lambda binds each flexible variable."""
    lines = [HASKELL_PRELUDE, *declarations(problem)]
    for index, (givens, wanteds) in enumerate(problem.queries):
        names = variables(givens + wanteds)
        flexible = [name for name in names if name[0] == "?"]
        context = "".join(f"({prefix(s)} ~ {prefix(t)}) => " for s, t in givens)
        body = ", ".join(
            f"same (Proxy :: Proxy {prefix(s)}) (Proxy :: Proxy {prefix(t)})" for s, t in wanteds
        )
        binders = "".join(f"[some (\\(_ :: Proxy {name}) -> " for name in flexible)
        lines.append(
            f"q{index} :: forall {' '.join(n for n in names if n[0] != '?')}. {context}[()]"
        )
        lines.append(
            f"q{index} = {binders}[{body}]{')]' * len(flexible)}".replace("?", "flexible_")
        )
    return "\n".join(lines) + "\n"


SYNONYMS_PRELUDE = """{-# LANGUAGE TypeFamilies, UndecidableInstances #-}
module Peer where
import Prelude ()
data Query givens wanteds
data Equal left right rest"""


def haskell_synonyms(problem: Problem) -> str:
    """For Solver.hs. A query is a type synonym, so checking the module solves nothing."""

    def chain(pairs: list[Pair]) -> str:
        return (
            "".join(f"(Equal {prefix(s)} {prefix(t)} " for s, t in pairs) + "()" + ")" * len(pairs)
        )

    lines = [SYNONYMS_PRELUDE, *declarations(problem)]
    for index, (givens, wanteds) in enumerate(problem.queries):
        head = " ".join([f"Query{index}", *variables(givens + wanteds)])
        lines.append(f"type {head} = Query {chain(givens)} {chain(wanteds)}")
    return "\n".join(lines).replace("?", "flexible_") + "\n"


def maude(problem: Problem) -> str:
    """For queries with no variables. Each wanted prints `true`."""

    def write(term: Term) -> str:
        if term.is_variable:
            return f"{term.name}:T"
        return (
            f"{term.name}({', '.join(map(write, term.arguments))})" if term.arguments else term.name
        )

    constructors, families = arities(problem)
    lines = ["fmod PEER is sort T ."]
    lines += [f"op {name} : {'T ' * arity}-> T [ctor] ." for name, arity in constructors.items()]
    lines += [f"op {name} : {'T ' * arity}-> T ." for name, arity in families.items()]
    for name, equations in problem.families.items():
        for index, (left, right) in enumerate(equations, 1):
            otherwise = name in problem.closed and index == len(equations)
            lines.append(f"eq {write(left)} = {write(right)} {'[owise] ' * otherwise}.")
    lines += ["endfm", "set show command off ."]
    lines += [
        f"red {write(s)} == {write(t)} ." for _, wanteds in problem.queries for s, t in wanteds
    ]
    return "\n".join([*lines, "quit\n"])


def smt(problem: Problem) -> str:
    """For families with no equations. Each query prints `unsat`."""

    def conjunction(pairs: list[Pair]) -> str:
        return "(and true " + " ".join(f"(= {prefix(s)} {prefix(t)})" for s, t in pairs) + ")"

    constructors, families = arities(problem)
    # Z3 has an `Int` and a `List` of its own, so the constructors get a longer name at the end.
    cases = [
        f"({name} {' '.join(f'({name}_{i} T)' for i in range(n))})"
        for name, n in constructors.items()
    ]
    lines = ["(set-logic QF_UF)", "(declare-sort T 0)"]
    if cases:
        lines = [f"(declare-datatypes ((T 0)) (({' '.join(cases)} (Other (which Real)))))"]
    lines += [f"(declare-fun {name} ({' T' * arity}) T)" for name, arity in families.items()]
    names = variables(pair for givens, wanteds in problem.queries for pair in givens + wanteds)
    lines += [f"(declare-const {name} T)" for name in names]
    for givens, wanteds in problem.queries:
        check = f"(assert {conjunction(givens)}) (assert (not {conjunction(wanteds)})) (check-sat)"
        lines.append(check if len(problem.queries) == 1 else f"(push) {check} (pop)")
    return "\n".join(lines).replace("Int", "AnInt").replace("List", "AList") + "\n"
