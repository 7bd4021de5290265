"""The inputs on which tyeq is compared with its peers. Every query in them is `solved`."""

import math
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
Plus, Mul, Range, Le, Sort, F, H, Elem = names("Plus Mul Range Le Sort F H Elem")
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
    Insert, Place = names("Insert Place")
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


# A string of bits. As a number, its least bit is the outermost.
End, Off, On = names("End Off On")


def bits(value: int, width: int) -> Term:
    return (On if value & 1 else Off)(bits(value >> 1, width - 1)) if width else End


def count(n: int) -> Problem:
    """A binary counter run down from 2ⁿ: many steps, and almost nothing alive."""
    Less, Run = names("Less Run")
    equations = [
        (Less(Off(a)), On(Less(a))),
        (Less(On(End)), End),
        (Less(On(Off(a))), Off(Off(a))),
        (Less(On(On(a))), Off(On(a))),
        (Run(End), Yes),
        (Run(Off(a)), Run(Less(Off(a)))),
        (Run(On(a)), Run(Less(On(a)))),
    ]
    return problem(equations, ([], [(Run(bits(1 << n, n + 1)), Yes)]))


Xor = Term("Xor")
EXCLUSIVE_OR = [(Xor(No, b), b), (Xor(Yes, No), Yes), (Xor(Yes, Yes), No)]


def lattice(n: int) -> Problem:
    """The parity of the paths across an n by n grid: exponential unless results are remembered."""
    Odd = Term("Odd")
    equations = [
        (Odd(Z, b), Yes),
        (Odd(S(a), Z), Yes),
        (Odd(S(a), S(b)), Xor(Odd(a, S(b)), Odd(S(a), b))),
    ]
    wanted = (Odd(number(n), number(n)), No)
    return problem(ARITHMETIC + EXCLUSIVE_OR + equations, ([], [wanted]))


def checksum(n: int) -> Problem:
    """n rounds of 32-bit addition, gate by gate. Calls repeat, but are too cheap to remember."""
    Byte, Word, Sum = names("Byte Word Sum")
    Most, AddByte, Low, Carry, Add, Turn, Hash = names("Most AddByte Low Carry Add Turn Hash")
    left, right = ([Term(f"{stem}{i}") for i in range(8)] for stem in "ab")

    def word(value: int) -> Term:
        digits = [Yes if value >> i & 1 else No for i in range(32)]
        return Word(*(Byte(*digits[i : i + 8]) for i in range(0, 32, 8)))

    bit_sums, bit_carry = [], c
    for u, v in zip(left, right, strict=True):
        bit_sums.append(Xor(Xor(u, v), bit_carry))
        bit_carry = Most(u, v, bit_carry)
    byte_sums, byte_carry = [], No
    for u, v in zip(left[:4], right[:4], strict=True):
        byte_sums.append(Low(AddByte(u, v, byte_carry)))
        byte_carry = Carry(AddByte(u, v, byte_carry))
    equations = [
        (Most(No, No, c), No),
        (Most(No, Yes, c), c),
        (Most(Yes, No, c), c),
        (Most(Yes, Yes, c), Yes),
        (AddByte(Byte(*left), Byte(*right), c), Sum(Byte(*bit_sums), bit_carry)),
        (Low(Sum(b, c)), b),
        (Carry(Sum(b, c)), c),
        (Add(Word(*left[:4]), Word(*right[:4])), Word(*byte_sums)),
        (Turn(Word(*left[:4])), Word(*left[1:4], left[0])),
        (Hash(Z, a, b), b),
        (Hash(S(x), a, b), Hash(x, b, Add(a, Turn(b)))),
    ]
    seeds = older, newer = 0x9E3779B9, 0x7F4A7C15
    for _ in range(n):
        older, newer = newer, (older + (newer >> 8 | newer << 24)) % 2**32
    wanted = (Hash(number(n), *map(word, seeds)), word(newer))
    return problem(ARITHMETIC + EXCLUSIVE_OR + equations, ([], [wanted]))


def sorting(n: int, algorithm: list[Pair]) -> Problem:
    """Sorts n keys of 20 bits from a shift register, and counts how far the result rises."""
    Keys, Shift, Pad, Flip, Rise, Climb = names("Keys Shift Pad Flip Rise Climb")
    equations = [
        (Keys(Z, b), Nil),
        (Keys(S(a), b), Cons(b, Keys(a, Shift(b)))),
        (Shift(Off(a)), Pad(a)),
        (Shift(On(a)), Flip(bits(0xCA00C, 20), Pad(a))),
        (Pad(End), Off(End)),
        (Pad(Off(a)), Off(Pad(a))),
        (Pad(On(a)), On(Pad(a))),
        (Flip(End, End), End),
        (Flip(Off(a), Off(b)), Off(Flip(a, b))),
        (Flip(Off(a), On(b)), On(Flip(a, b))),
        (Flip(On(a), Off(b)), On(Flip(a, b))),
        (Flip(On(a), On(b)), Off(Flip(a, b))),
        (Le(End, End), Yes),
        (Le(Off(a), Off(b)), Le(a, b)),
        (Le(Off(a), On(b)), Yes),
        (Le(On(a), Off(b)), No),
        (Le(On(a), On(b)), Le(a, b)),
        (Rise(a, Nil), Z),
        (Rise(a, Cons(x, xs)), Climb(Le(a, x), x, xs)),
        (Climb(Yes, x, xs), S(Rise(x, xs))),
        (Climb(No, x, xs), Z),
    ]
    wanted = (Rise(bits(0, 20), Sort(Keys(number(n), bits(0x5EED5, 20)))), number(n))
    return problem(ARITHMETIC + equations + algorithm, ([], [wanted]))


def mergesort(n: int) -> Problem:
    """Merge sort of n binary keys, from the top down."""
    Evens, Odds, Merge, Take = names("Evens Odds Merge Take")
    equations = [
        (Evens(Nil), Nil),
        (Evens(Cons(x, xs)), Cons(x, Odds(xs))),
        (Odds(Nil), Nil),
        (Odds(Cons(x, xs)), Evens(xs)),
        (Merge(Nil, ys), ys),
        (Merge(Cons(a, xs), Nil), Cons(a, xs)),
        (Merge(Cons(a, xs), Cons(b, ys)), Take(Le(a, b), a, xs, b, ys)),
        (Take(Yes, a, xs, b, ys), Cons(a, Merge(xs, Cons(b, ys)))),
        (Take(No, a, xs, b, ys), Cons(b, Merge(Cons(a, xs), ys))),
        (Sort(Nil), Nil),
        (Sort(Cons(a, Nil)), Cons(a, Nil)),
        (Sort(Cons(a, Cons(b, xs))), Merge(Sort(Cons(a, Evens(xs))), Sort(Cons(b, Odds(xs))))),
    ]
    return sorting(n, equations)


def quicksort(n: int) -> Problem:
    """Quicksort of n binary keys, with an accumulator for each side of the pivot."""
    Append, Split, Put, low, high = names("Append Split Put low high")
    equations = [
        (Append(Nil, ys), ys),
        (Append(Cons(x, xs), ys), Cons(x, Append(xs, ys))),
        (Split(a, Nil, low, high), Append(Sort(low), Cons(a, Sort(high)))),
        (Split(a, Cons(x, xs), low, high), Put(Le(x, a), a, x, xs, low, high)),
        (Put(Yes, a, x, xs, low, high), Split(a, xs, Cons(x, low), high)),
        (Put(No, a, x, xs, low, high), Split(a, xs, low, Cons(x, high))),
        (Sort(Nil), Nil),
        (Sort(Cons(a, xs)), Split(a, xs, Nil, Nil)),
    ]
    return sorting(n, equations)


def sieve(n: int) -> Problem:
    """Counts the primes up to n. Each one walks the flags after it and strikes its multiples."""
    Flags, Strike, Primes = names("Flags Strike Primes")
    equations = [
        (Flags(Z), Nil),
        (Flags(S(a)), Cons(Yes, Flags(a))),
        # It passes over `a` flags before the next stroke, and over `b` between two strokes.
        (Strike(Nil, a, b), Nil),
        (Strike(Cons(x, xs), Z, b), Cons(No, Strike(xs, b, b))),
        (Strike(Cons(x, xs), S(a), b), Cons(x, Strike(xs, a, b))),
        (Primes(Nil, b), Z),
        (Primes(Cons(No, xs), b), Primes(xs, S(b))),
        (Primes(Cons(Yes, xs), b), S(Primes(Strike(xs, b, b), S(b)))),
    ]
    primes = sum(all(k % d for d in range(2, math.isqrt(k) + 1)) for k in range(2, n + 1))
    wanted = (Primes(Flags(number(n - 1)), S(Z)), number(primes))
    return problem(ARITHMETIC + equations, ([], [wanted]))


def factorial(n: int) -> Problem:
    """n! by long multiplication of binary numbers, with the factors rising and then falling."""
    More, Add, Times, Rising, Falling = names("More Add Times Rising Falling")
    equations = [
        (More(End), On(End)),
        (More(Off(a)), On(a)),
        (More(On(a)), Off(More(a))),
        (Add(End, b), b),
        (Add(Off(a), End), Off(a)),
        (Add(On(a), End), On(a)),
        (Add(Off(a), Off(b)), Off(Add(a, b))),
        (Add(Off(a), On(b)), On(Add(a, b))),
        (Add(On(a), Off(b)), On(Add(a, b))),
        (Add(On(a), On(b)), Off(More(Add(a, b)))),
        (Times(On(End), b), b),
        (Times(Off(a), b), Off(Times(a, b))),
        (Times(On(Off(a)), b), Add(b, Off(Times(Off(a), b)))),
        (Times(On(On(a)), b), Add(b, Off(Times(On(a), b)))),
        (Rising(Z, x, b), b),
        (Rising(S(a), x, b), Rising(a, More(x), Times(x, b))),
        (Falling(Z, x), On(End)),
        (Falling(S(a), x), Times(x, Falling(a, More(x)))),
    ]
    wanted = (Rising(number(n), On(End), On(End)), Falling(number(n), On(End)))
    return problem(ARITHMETIC + equations, ([], [wanted]))


def interpreter(n: int) -> Problem:
    """Runs two nested loops of n turns each, in a small language whose variables have names."""
    Lit, Var, Up, Down, Let, Then, While, Bind = names("Lit Var Up Down Let Then While Bind")
    Get, Put, Pred, Eval, Run, Loop, env = names("Get Put Pred Eval Run Loop env")
    equations = [
        (Get(x, Bind(x, a, env)), a),
        (Get(x, Bind(c, a, env)), Get(x, env)),
        (Put(x, b, Nil), Bind(x, b, Nil)),
        (Put(x, b, Bind(x, a, env)), Bind(x, b, env)),
        (Put(x, b, Bind(c, a, env)), Bind(c, a, Put(x, b, env))),
        (Pred(S(a)), a),
        (Eval(Lit(a), env), a),
        (Eval(Var(x), env), Get(x, env)),
        (Eval(Up(a), env), S(Eval(a, env))),
        (Eval(Down(a), env), Pred(Eval(a, env))),
        (Run(Let(x, a), env), Put(x, Eval(a, env), env)),
        (Run(Then(a, b), env), Run(b, Run(a, env))),
        (Run(While(c, b), env), Loop(Eval(c, env), c, b, env)),
        (Loop(Z, c, b, env), env),
        (Loop(S(a), c, b, env), Run(While(c, b), Run(b, env))),
    ]

    def block(first: Term, *rest: Term) -> Term:
        return Then(first, block(*rest)) if rest else first

    def repeat(counter: Term, *body: Term) -> Term:
        turn = block(*body, Let(counter, Down(Var(counter))))
        return Then(Let(counter, Lit(number(n))), While(Var(counter), turn))

    # Each turn swaps two tallies and adds to one of them.
    Row, Column, This, That, Spare = names("Row Column This That Spare")
    swap = [Let(Spare, Var(This)), Let(This, Var(That)), Let(That, Up(Var(Spare)))]
    program = block(Let(This, Lit(Z)), Let(That, Lit(Z)), repeat(Row, repeat(Column, *swap)))
    wanted = (Get(This, Run(program, Nil)), number(n * n // 2))
    made = problem(ARITHMETIC + equations, ([], [wanted]))
    made.closed |= {"Get", "Put"}
    return made
