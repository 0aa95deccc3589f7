"""Common Python mistakes, each with a plain explanation and how to fix it."""

import ast
import contextlib
import difflib
import inspect
import re
import textwrap
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

POWER = "In Python a power is `**`, not `^`: write `x**2`."
OVERFLOW = (
    "A step may overflow: floating-point numbers end near 1e308. Work in logarithms, "
    "with `math.lgamma` for log Γ, and apply `np.exp` only at the end."
)
INTEGER_OVERFLOW = (
    "An integer overflows: NumPy's integers have only 64 bits. Use Python's own, as "
    "`int(x)`, and take any remainder with `%` after each step."
)
PAIR = (
    "Some functions return several values: `integrate.quad` returns a value and an "
    "error. Choose one by its index, as in `integrate.quad(...)[0]`."
)
AXIS = (
    "Check each `axis`. If each row is one draw, `axis=1` works within a draw, but "
    "`axis=0`, or no `axis`, mixes the draws. If each column is one draw, use `axis=0`."
)
_FUNCTIONS = "log|exp|sqrt|sin|cos|tan|floor|ceil|pi"
_SPELLINGS = {
    "π": "np.pi",
    "λ": "lam",
    "α": "alpha",
    "ρ": "rho",
    "σ": "sigma",
    "runif": "rng.random(size)",
    "rnorm": "rng.standard_normal(size)",
    "pnorm": "stats.norm.cdf(x)",
    "qnorm": "stats.norm.ppf(u)",
    "length": "len(x)",
    "ifelse": "np.where(condition, a, b)",
    "cumsum": "np.cumsum(x)",
    "TRUE": "True",
    "true": "True",
    "FALSE": "False",
    "false": "False",
}
_SYMPY_SPELLS = {"arctan": "atan", "arcsin": "asin", "abs": "Abs", "e": "E"}
_SYMPY_SPELLS |= {"ceil": "ceiling", "pow": "Pow", "power": "Pow"}
# Where the running notebook defines a name, or "". mcsim.exercise sets this.
place_of: Callable[[str], str] = lambda name: ""  # noqa: E731

# A pattern of "ErrorType: message", perhaps a pattern of the code, and what to say if
# they are found. {0} is the first group of the code's pattern, or of the message's.
_MISTAKES: list[tuple[str, ...]] = [
    (r"bitwise_xor|for \^", POWER),
    (r"Boolean|expecting bool|'(?:Xor|Not)'", r"\^", POWER),
    (
        r"^NotImplementedError: $",
        "The function still has its placeholder. Replace `raise NotImplementedError` "
        "with your code, and run the function's cell again.",
    ),
    (
        r"[Ee]llipsis",
        "A placeholder `...` is still in your code. Replace it with your answer.",
    ),
    (
        r"exceptions must derive",
        "`raise` belongs to the placeholder. Give your result with `return`.",
    ),
    (
        r"ufunc '(?!bitwise)\w+' not supported|truth value of Relational",
        r"\b(?:stats|special)\.",
        "SciPy's functions work on numbers, not on symbols. Write the formula with "
        "SymPy's functions, such as `sp.exp`, `sp.gamma` and `sp.erf`.",
    ),
    (
        r"callable (\w+) method|ufunc '(?!bitwise)(\w+)' not supported",
        "`np.{0}` works on numbers and arrays, not on SymPy's symbols and constants. "
        "In a formula write `sp.{sympy}`.",
    ),
    (
        r"Cannot convert expression to float",
        r"\bmath\.(\w+)\(",
        "`math.{0}` works on numbers, not on symbols. In a formula write `sp.{sympy}`.",
    ),
    (
        r"arrays can be converted|must be real number, not list",
        r"\bmath\.(\w+)\(",
        "`math.{0}` takes one number at a time. For an array write `{array}`.",
    ),
    (
        r"NDimArray|SympifyError|'(?:numpy.ndarray|list)' object has no attribute 'is_",
        rf"\b(?:sp|sympy)\.({_FUNCTIONS})\(",
        "`sp.{0}` is for formulas. For an array of numbers write `np.{0}`.",
    ),
    (
        r"arrays can be converted",
        r"\b(?:int|float)\(",
        "`int` and `float` take one number at a time. For an array `x` write "
        "`x.astype(int)`, or `np.floor(x)`.",
    ),
    (
        r"scalar arrays can be|cannot be interpreted as an integer|AxisError",
        r"\bnp\.(max|min)\((?:[^(),]|\((?:[^()]|\([^()]*\))*\))+,(?!\s*(?:axis|-?\d\)))",
        "`np.{0}` works within one array. To compare two arrays, entry by entry, write "
        "`np.{0}imum(a, b)`.",
    ),
    (
        r"positional argument|dtype from an|data type|scalar arrays can|Field elements",
        r"\bnp\.(array|concatenate|\w*stack)\((?:[^\[(].*,|\[[^\[\]]*\], *\[)",
        "`np.{0}` takes its parts as one list, in square brackets: `np.{0}([a, b])`.",
    ),
    (
        r"'module' object is not callable|Random.random\(\) takes",
        r"\brandom\(",
        "Take the uniforms from the generator, as `rng.random(size)`.",
    ),
    (
        r"(?:type '\w+'|ufunc' object|function\w*' object) is not subscriptable",
        "A function's argument goes in round brackets, not in square brackets.",
    ),
    (
        r"list indices must be .*tuple",
        r"\] *\[.*,",
        "The rows of a matrix need commas between them: `[[1, 2], [3, 4]]`.",
    ),
    (
        r"operand type.*'(?:list|set)'.*'(?:Pow|Mul|Add|Symbol)'|operand type.*'set'",
        "Only round brackets group the terms of a formula. `[ ]` makes a list, and "
        "braces make a set.",
    ),
    (
        r"operand type.*_frozen'",
        "That is a distribution, not a number. Call one of its methods, as in "
        "`stats.norm().cdf(x)`.",
    ),
    (
        r"_parse_args\w*\(\) missing.*'(\w+)'",
        "This distribution also needs `{0}`, as in `stats.chi2.sf(x, df)`.",
    ),
    (
        r"unexpected keyword argument '(mean|mu|sd|sigma|rate)'",
        "There is no argument `{0}`. A normal takes `loc` and `scale`, its mean and "
        "standard deviation, and an exponential takes `scale`, which is 1 / rate.",
    ),
    (
        r"both or neither of x and y",
        "`np.where(condition, a, b)` needs `b` too, for a false condition.",
    ),
    (
        r"module 'numpy' has no attribute '(det|inv|cholesky|eigh?)'",
        "Write `np.linalg.{0}`.",
    ),
    (
        r"broadcast|tuple",
        r"\d,000\b",
        "A large number is written with no commas: `1000000`, or `10**6`.",
    ),
    (
        r"Maybe you meant '=='",
        "Only a plain name can stand on the left of `=`. To compare, write `==`.",
    ),
    (
        r"list assignment index",
        "The list has no such index yet. Add to its end with `draws.append(x)`.",
    ),
    (
        r"doesn't define __round__",
        "`round` takes one number at a time. For an array write `np.round`.",
    ),
    (
        r"truth value of an array",
        r"(?<![.\w])(max|min)\(",
        "Python's `{0}` cannot compare whole arrays. `np.{0}imum(a, b)` compares them "
        "entry by entry, and `a.{0}(axis=1)` works along each row.",
    ),
    (
        r"truth value of an array",
        r"\b(?:and|or|not)\b|[<>]=?[^<>=,()&|\n]+[<>]",
        "`and`, `or`, `not` and `a < x < b` take one number at a time. For arrays "
        "write `(a < x) & (x < b)`, and use `|` for `or` and `~` for `not`.",
    ),
    (
        r"truth value of an array",
        r"\bwhile\b",
        "`while` needs one True or False, and a comparison of arrays gives one for "
        "each entry. Write `while (condition).any():`, or loop on a count.",
    ),
    (
        r"truth value of an array",
        "`if` needs one True or False, and a comparison of arrays gives one for each "
        "entry. `np.where(condition, a, b)` chooses entry by entry, and `x[condition]` "
        "keeps the entries for which it is true.",
    ),
    (
        r"truth value of Relational",
        "A symbol has no value, so `if`, `max` and `min` cannot compare it. Write one "
        "formula, with `sp.Max` or `sp.Piecewise` if it needs cases.",
    ),
    (
        r"bitwise_(?:and|or)|for [&|]:",
        "`&` and `|` are evaluated before `<` and `>`. Put each comparison in "
        "brackets: `(a < x) & (x < b)`.",
    ),
    (
        r"'numpy.random._generator.Generator' object is not callable",
        "`rng` is a generator, not a function. Uniforms are `rng.random(size)`.",
    ),
    (
        r"Generator' object has no attribute|'\w+' object has no attribute 'random'",
        r"\brng\.",
        "Uniforms are `rng.random(size)`, and standard normals are "
        "`rng.standard_normal(size)`. `rng` is the function's second argument.",
    ),
    (
        r"Cannot interpret '\d+' as a data type|random\(\) takes|Unsupported dtype",
        "A shape is one argument, in its own brackets, as in `rng.random((size, 3))`. "
        "For uniforms from a to b write `rng.uniform(a, b, size)`.",
    ),
    (
        r"'(?:int|float|numpy.\w+|Symbol|Add|Mul|Pow|Pi|Exp1)' object is not callable",
        "A value is followed by `(`, which Python reads as a call. A product needs its "
        "`*`, as in `2 * (1 - u)`, and an index needs square brackets.",
    ),
    (
        r"operand type.*'(?:\w*function\w*|method|numpy.ufunc|FunctionClass|ExpMeta)'",
        "A function is used as if it were a number. Call it with brackets, as in "
        "`rng.random(size)` or `np.exp(x)`.",
    ),
    (r"tuple|multiply sequence", r"quad\w*\((?!.*\)\[)", PAIR),
    (r"operand type.*'\w+Result\w*'", PAIR),
    (
        r"operand type.*'(?:list|range)'|multiply sequence|concatenate list"
        r"|between instances of .*'list'|list indices must|scalar arrays can be",
        "A list does not do arithmetic entry by entry, and cannot be indexed by an "
        "array. Turn it into an array first, with `np.array(...)`.",
    ),
    (
        r"operand type.*'tuple'",
        "Values with a comma between them are a tuple, not a number. A decimal is "
        "written `0.5`, and `integrate.quad(...)[0]` is the integral alone.",
    ),
    (
        r"operand type.*'Estimate'",
        "`mcsim.estimate` returns several numbers. Its `.mean` is the estimate.",
    ),
    (
        r"'NoneType'",
        "A value is `None`. That is the result of a function with no `return`, and of "
        "`a_list.append(...)`, which changes the list. Do not assign its result.",
    ),
    (
        r"ndarray' object has no attribute '(?:append|extend)'",
        "An array cannot grow. Write `kept = np.append(kept, new)`, or use a list.",
    ),
    (
        r"inhomogeneous shape|setting an array element with a sequence",
        "An array is used where one number is needed. To join batches of draws, write "
        "`kept = np.append(kept, new)`.",
    ),
    (
        r"cannot be interpreted as an integer|expected a sequence of integers"
        r"|must be of integer|only integers, slices|slice indices must",
        "A count or an index must be an integer, and `/` and `1e6` give decimals. Use "
        "`//` or `int(...)`, and `.astype(int)` for an array.",
    ),
    (
        r"could not be broadcast|could not broadcast|boolean index did not match"
        r"|boolean array indexing assignment",
        "Two arrays of different shapes are combined. Print each one's `.shape`. A "
        "mask shortens an array, `axis=1` gives one result for each row, and "
        "`x[:, None]` makes a column, to scale each row.",
    ),
    (
        r"matmul: Input operand|not aligned",
        "In `a @ b`, the rows of `a` must be as long as the columns of `b`. Print each "
        "one's `.shape`, and put each draw in a row.",
    ),
    (
        r"AxisError|too many indices",
        "The array has fewer axes than this line uses. `rng.random((size, 3))` has "
        "two: `axis=0` runs down the columns, and `axis=1` along the rows.",
    ),
    (
        r"IndexError.*out of (?:bounds|range)",
        "An index is past the end. The n entries of an array are numbered 0 to n - 1.",
    ),
    (
        r"object of type '(?:int|float|numpy.\w+)' has no len"
        r"|'(?:int|float|numpy.\w+)' object is not (?:iterable|subscriptable)",
        "One number is used as if it were several. To repeat a step, write "
        "`for i in range(size):`, and for an array of uniforms, `rng.random(size)`.",
    ),
    (
        r"values to unpack|cannot unpack",
        "There must be as many values on the right of `=` as names on its left. For "
        "two arrays of uniforms, write `u, v = rng.random((2, size))`.",
    ),
    (
        r"Integers to negative integer powers",
        "NumPy gives no negative powers of integers. Write `2.0` in place of `2`.",
    ),
    (
        r"not positive definite",
        "The Cholesky decomposition needs a positive definite matrix, but this matrix "
        "has an eigenvalue that is 0 or negative.",
    ),
    (r"module 'numpy' has no attribute 'ln'", "The natural logarithm is `np.log`."),
    (
        r"module 'sympy' has no attribute '(arctan|arcsin|abs|e|ceil|pow|power)'",
        "SymPy spells it `sp.{sympy}`.",
    ),
    (
        r"UnboundLocalError.*'(\w+)'",
        "`{0}` is used before the function has given it a value. Set it first.",
    ),
    (r"OverflowError.*(?:C long|out of bounds)", INTEGER_OVERFLOW),
    (r"OverflowError", OVERFLOW),
    (r"ZeroDivisionError", "Something is divided by 0. Print the divisor."),
    (
        r"RecursionError",
        "The function calls itself without end. To try again, use a `while` loop.",
    ),
    (
        r"MemoryError|array is too big",
        "An array is too large for the memory. Print the shape that you ask for.",
    ),
    (
        r"unexpected indent",
        "The line begins with too many spaces. Align it with the line above.",
    ),
    (
        r"IndentationError|TabError|'return' outside function",
        "Python reads the spaces that begin a line. Indent every line of a function by "
        "four spaces, and by four more inside each `if`, `for` or `while`.",
    ),
    (
        r"invalid character '(.)'",
        "Python cannot read `{0}`. Use the keyboard's own `-`, `*`, `/` and `**`.",
    ),
    (
        r"SyntaxError",
        r"\.\.\.",
        "The three dots are the placeholder. Delete them, and keep your answer.",
    ),
    (
        r"SyntaxError",
        r"\blambda\b(?![\w, ]*:)",
        "`lambda` is a Python keyword, and cannot name a value. Write `lam`.",
    ),
    (
        r"SyntaxError",
        r"(?m)\d\s*%\s*$",
        "Python has no per cent sign. Write 25% as `0.25`.",
    ),
    (
        r"SyntaxError",
        r"\\[a-z]+|\$",
        "A code cell takes Python, not LaTeX: write `sp.sqrt(x) / 2`.",
    ),
    (
        r"never closed|unmatched|does not match opening",
        "The brackets do not match. Count the opening and the closing ones.",
    ),
    (
        r"expected ':'",
        "A line that begins with `def`, `if`, `else`, `for` or `while` ends with `:`.",
    ),
    (
        r"forgot a comma",
        r"\d\s+-?\d",
        "The entries of a list need commas between them.",
    ),
    (
        r"leading zeros",
        "A decimal is written with a point, and a large number with no commas.",
    ),
    (
        r"invalid (?:decimal|imaginary) literal|forgot a comma|SyntaxError",
        r"(?<![\w.])\d+(?!e-?\d) ?[a-zA-Z]|\) ?[a-zA-Z](?!f\b|or\b|nd\b|lse\b)",
        "A product needs its `*`: write `2 * x`, not `2x`. Leave out any units.",
    ),
    (
        r"SyntaxError",
        "Python cannot read the line that it points to. Look there, and at the line "
        "above, for a missing bracket, operator or value. Comments go after a `#`.",
    ),
]
# The same for a check's own hints, with a pattern of the start of an expression.
_NOT_FINITE = [
    (
        r"'not a number'|not a real number|real numbers, not .*\dj",
        r"-.*(?:sqrt\(|\*\* (?!\d+(?![\d.])))",
        "The minus sign may belong inside the brackets, as in `(-a)**b`. Python reads "
        "`-a**b` as `-(a**b)`, and a root of a negative number is not real.",
    ),
    (
        r"is NaN,|too large to compute|Infinity",
        r"(?!rng\.)[\w.]*\b(?:gamma|factorial|comb|prod|exp)\(",
        OVERFLOW,
    ),
]


def source_of(function: Any) -> str:
    """A function's code, where Python still has it."""
    try:
        if inspect.getfile(function) == "<string>":
            return ""  # It was made by exec, and Python 3.13 would give other code.
        return textwrap.dedent(inspect.getsource(function))
    except (OSError, TypeError, SyntaxError):
        return ""


def nodes(source: str) -> list[ast.AST]:
    """Every part of some code, or none if it cannot be read."""
    with contextlib.suppress(SyntaxError, ValueError):
        return list(ast.walk(ast.parse(source)))
    return []


def has_caret(source: str) -> bool:
    """Whether the code uses ``^``, outside its comments and strings."""
    return any(isinstance(node, ast.BitXor) for node in nodes(source))


def misplaced_size(source: str) -> str:
    """A sentence if ``size`` is given where a generator's method wants a parameter."""
    found = re.search(
        r"\.(uniform|normal|exponential)\(\s*(size|\(size,.*?\))\s*\)", source
    )
    if not found:
        return ""
    first = {"uniform": "lower end", "normal": "mean", "exponential": "scale"}[found[1]]
    return (
        f"The first argument of `rng.{found[1]}` is the {first}, not the number of "
        f"draws. Write `rng.{found[1]}(size={found[2]})`."
    )


def not_finite(hints: str, source: str) -> list[str]:
    """A likely cause in the code, if the hints describe a value that is not real."""
    parts = [ast.unparse(node) for node in nodes(source) if isinstance(node, ast.expr)]
    for in_hints, in_code, sentence in _NOT_FINITE:
        if re.search(in_hints, hints) and any(re.match(in_code, p) for p in parts):
            return [sentence]
    return []


def not_redrawn(source: str) -> str:
    """A sentence if a loop tests new random numbers against an old one."""

    def drawn(code: list[ast.AST]) -> set[str]:
        steps = [ast.unparse(n).partition("=") for n in code if type(n) is ast.Assign]
        names = " ".join(left for left, _, right in steps if "rng." in right)
        return set(re.findall(r"\w+", names))

    code = nodes(source)
    for loop in (node for node in code if isinstance(node, ast.While)):
        inside = list(ast.walk(loop))
        names = [node for node in inside if isinstance(node, ast.Name)]
        stale = drawn(code) - {n.id for n in names if isinstance(n.ctx, ast.Store)}
        for test in (node for node in inside if isinstance(node, ast.Compare)):
            tested = set(re.findall(r"\w+", ast.unparse(test)))
            if (old := tested & stale - drawn(inside)) and "rng." in ast.unparse(loop):
                return (
                    f"`{min(old)}` is drawn before the `while` loop, and is not drawn "
                    "again inside it. After a rejection, the next trial needs a new "
                    "candidate and a new uniform."
                )
    return ""


def _unknown_name(name: str, source: str) -> str:
    if place := place_of(name):
        return (
            f"`{name}` has no value yet. Run the cell that defines it, {place}, and "
            f"then this cell again. If you mean another `{name}`, give it a value here."
        )
    if name in ("ln", "e", "E") or re.fullmatch(_FUNCTIONS, name):
        ours = {"ln": "log", "E": "e"}.get(name, name)
        theirs = _SYMPY_SPELLS.get(ours, ours)
        return (
            f"Write `np.{ours}` for numbers and arrays, or `sp.{theirs}` in a formula."
        )
    if name in _SPELLINGS:
        return f"Python has no `{name}`. Write `{_SPELLINGS[name]}`."
    if name in ("math", "random", "scipy", "numpy", "sympy"):
        return f"Write `import {name}` before you use it."
    if name in ("np", "sp", "stats", "integrate", "mcsim", "check"):
        return f"`{name}` comes from the notebook's first code cell. Run that first."
    if name in ("norm", "chi2", "expon", "binom"):
        return f"Write `stats.{name}`."
    if name == "rng":
        return "Outside a sampler, make a generator: `rng = np.random.default_rng(1)`."
    if re.search(rf"\b{name}\(", source) and hasattr(np, name):
        return f"Write `np.{name}`."
    others = set(re.findall(r"\b[A-Za-z_]\w{2,}", source)) - {name}
    close = difflib.get_close_matches(name, sorted(others), 1, 0.8)
    return f"`{name}` has no value yet. " + (
        f"Do you mean `{close[0]}`?"
        if close
        else "Check its spelling. Give it a value above the line that uses it, or run "
        "the earlier cell that does so."
    )


def _culprit(error: BaseException, source: str) -> str:
    """The line of the source at which an error arose, or else all of the source."""
    if isinstance(error, SyntaxError):
        return error.text or source
    lines, found = [line.strip() for line in source.split("\n")], source
    for frame in traceback.extract_tb(error.__traceback__):
        if frame.line and (frame.line in lines or "ipykernel_" in frame.filename):
            found = frame.line
        elif not frame.line and frame.filename.startswith("<"):  # Run by exec.
            found = "".join(lines[(frame.lineno or 0) - 1 :][:1]) or found
    return found


def explain(error: BaseException, source: str = "") -> str:
    """The fix for an error that ``source`` raised, or "" if none is known."""
    message = f"{type(error).__name__}: {error}"
    line, source = (re.sub(r"#.*", "", s) for s in (_culprit(error, source), source))
    if found := re.match(r"NameError: name '(\w+)'", message):
        return _unknown_name(found[1], source)
    if not isinstance(error, SyntaxError) and (sentence := misplaced_size(source)):
        return sentence
    if re.search(r"callable \w+ method|of Relational", message) and re.search(
        r"\(size, rng\)", source
    ):
        return (
            "Your sampler uses a SymPy symbol or constant. Give each name a number "
            "inside the function, and write `np.pi`, not `sp.pi`."
        )
    for code in (line, source):
        for in_message, *in_code, sentence in _MISTAKES:
            told = re.search(in_message, message)
            if told and (written := re.search("".join(in_code), code)):
                name = next(filter(None, written.groups() + told.groups()), "")
                array = f"{'np' if hasattr(np, name) else 'scipy.special'}.{name}"
                sympy = _SYMPY_SPELLS.get(name, name)
                return sentence.format(name, array=array, sympy=sympy)
    return POWER if isinstance(error, TypeError) and "^" in line else ""
