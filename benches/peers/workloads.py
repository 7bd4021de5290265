"""The inputs on which tyeq is compared with its peers. Every query in them is `solved`."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Term:
    """A name with arguments. A variable's name is in lower case, and starts with ? if flexible."""

    name: str
    arguments: tuple["Term", ...] = ()

    def __call__(self, *arguments: "Term") -> "Term":
        return Term(self.name, arguments)

    @property
    def is_variable(self) -> bool:
        return not self.name[0].isupper()


Pair = tuple[Term, Term]
Query = tuple[list[Pair], list[Pair]]


@dataclass
class Problem:
    """Families, by name, each with its equations; and queries, each givens and wanteds."""

    families: dict[str, list[Pair]]
    queries: list[Query]
    # The families whose last equation applies only where the others do not.
    closed: set[str] = field(default_factory=set)


def names(words: str) -> list[Term]:
    return [Term(word) for word in words.split()]


Z, S, Nil, Cons, Yes, No, Int, List, Both = names("Z S Nil Cons Yes No Int List Both")
Plus, Mul, Range, F, H, Elem = names("Plus Mul Range F H Elem")
a, b, c, x, xs, ys = names("a b c x xs ys")

ARITHMETIC = [
    (Plus(Z, b), b),
    (Plus(S(a), b), S(Plus(a, b))),
    (Mul(Z, b), Z),
    (Mul(S(a), b), Plus(b, Mul(a, b))),
    (Range(Z), Nil),
    (Range(S(a)), Cons(a, Range(a))),
]


def problem(equations: Sequence[Pair], *queries: Query, opaque: str = "") -> Problem:
    families: dict[str, list[Pair]] = {name: [] for name in opaque.split()}
    for equation in equations:
        families.setdefault(equation[0].name, []).append(equation)
    return Problem(families, list(queries))


def number(n: int) -> Term:
    """A short expression for n in unary."""

    def unary(k: int) -> Term:
        return S(unary(k - 1)) if k else Z

    return unary(n) if n < 10 else Plus(unary(n % 10), Mul(unary(10), number(n // 10)))


def shuffled(pairs: list[Pair]) -> list[Pair]:
    random.Random(1).shuffle(pairs)
    return pairs


def numbered(stem: str) -> Callable[[int], Term]:
    return lambda i: Term(f"{stem}{i}")


def multiply(n: int) -> Problem:
    """Unary multiplication: 2n² steps, on types n² deep."""
    m, k = number(n), number(n + 1)
    return problem(ARITHMETIC, ([], [(Mul(m, k), Mul(k, m))]))


def reverse(n: int) -> Problem:
    """Naive list reversal, twice: n² steps that no cache can save."""
    Append, Rev = names("Append Rev")
    equations = [
        (Append(Nil, ys), ys),
        (Append(Cons(x, xs), ys), Cons(x, Append(xs, ys))),
        (Rev(Nil), Nil),
        (Rev(Cons(x, xs)), Append(Rev(xs), Cons(x, Nil))),
    ]
    items = Range(number(n))
    return problem(ARITHMETIC + equations, ([], [(Rev(Rev(items)), items)]))


def sort(n: int) -> Problem:
    """Insertion sort of a falling list of unary numbers: about n³/6 steps."""
    Le, Insert, Place, Sort = names("Le Insert Place Sort")
    equations = [
        (Le(Z, b), Yes),
        (Le(S(a), Z), No),
        (Le(S(a), S(b)), Le(a, b)),
        (Insert(x, Nil), Cons(x, Nil)),
        (Insert(x, Cons(a, xs)), Place(Le(x, a), x, a, xs)),
        (Place(Yes, x, a, xs), Cons(x, Cons(a, xs))),
        (Place(No, x, a, xs), Cons(a, Insert(x, xs))),
        (Sort(Nil), Nil),
        (Sort(Cons(x, xs)), Insert(x, Sort(xs))),
    ]
    once = Sort(Range(number(n)))
    return problem(
        ARITHMETIC + equations, ([], [(Sort(Cons(number(n), once)), Sort(Range(number(n + 1))))])
    )


def queens(n: int) -> Problem:
    """Counts the ways to place n queens, with a repeated variable as the test for equality."""
    Same, Attacked, Or, Try, Next, Rows = names("Same Attacked Or Try Next Rows")
    d, q, r = names("d q r")
    attacks = Or(Same(q, x), Or(Same(Plus(d, q), x), Same(q, Plus(d, x))))
    equations = [
        (Same(a, a), Yes),
        (Same(a, b), No),
        (Or(Yes, b), Yes),
        (Or(No, b), b),
        (Attacked(q, d, Nil), No),
        (Attacked(q, d, Cons(x, xs)), Or(attacks, Attacked(q, S(d), xs))),
        (Rows(Z, c, xs), S(Z)),
        (Rows(S(r), c, xs), Try(c, r, c, xs)),
        (Try(Z, r, c, xs), Z),
        (
            Try(S(q), r, c, xs),
            Plus(Next(Attacked(q, S(Z), xs), r, c, Cons(q, xs)), Try(q, r, c, xs)),
        ),
        (Next(Yes, r, c, xs), Z),
        (Next(No, r, c, xs), Rows(r, c, xs)),
    ]
    count = [1, 1, 0, 0, 2, 10, 4, 40, 92, 352, 724][n]
    made = problem(ARITHMETIC + equations, ([], [(Rows(number(n), number(n), Nil), number(count))]))
    made.closed.add("Same")
    return made


def instances(n: int) -> Problem:
    """One open family with n instances, each checked for overlap and used once."""
    Rep, T = Term("Rep"), numbered("T")
    equations = [(Rep(List(T(i)(a))), Both(a, T(i)(a))) for i in range(n)]
    return problem(
        equations, ([], [(Rep(List(T(i)(Int))), Both(Int, T(i)(Int))) for i in range(n)])
    )


def congruence(n: int) -> Problem:
    """2n shuffled givens, where one equality travels down two chains."""
    u, v = numbered("a"), numbered("b")
    givens = [(F(w(i)), w(i + 1)) for w in (u, v) for i in range(n)] + [(u(0), v(0))]
    return problem([], (shuffled(givens), [(u(n), v(n))]), opaque="F")


def inference(n: int) -> Problem:
    """n shuffled wanteds, of the kind that checking one large function body gives."""
    rng, (t, f, u) = random.Random(1), (numbered(stem) for stem in ("?t", "?f", "?u"))
    wanteds = [(t(0), Int)]
    for i in range(1, n // 2 + 1):
        j, k = rng.randrange(i), rng.randrange(i)
        if rng.randrange(2):
            wanteds += [(f(i), Both(t(j), t(k))), (f(i), Both(u(i), t(i)))]
        else:
            wanteds += [(f(i), List(t(j))), (Elem(f(i)), t(i))]
    return problem([(Elem(List(x)), x)], ([], shuffled(wanteds)))


def branches(n: int) -> Problem:
    """n small queries, each what one match on a GADT asks."""

    def branch(u: Term, v: Term) -> Query:
        givens = [(a, List(u)), (F(u), S(v)), (H(a, v), Int)]
        return givens, [(Both(F(u), H(List(u), v)), Both(S(v), Int))]

    return problem(
        [], *(branch(Term(f"b{i % 97}"), Term(f"c{i % 89}")) for i in range(n)), opaque="F H"
    )


def copies(n: int) -> Problem:
    """A numeral copied n times over. It starts unevaluated, so the n copies pile up."""
    Copy, Walk = names("Copy Walk")
    equations = [
        (Copy(Z), Z),
        (Copy(S(a)), S(Copy(a))),
        (Walk(Z, b), b),
        (Walk(S(a), b), Walk(a, Copy(b))),
    ]
    return problem(ARITHMETIC + equations, ([], [(Walk(number(n), number(20)), number(20))]))
