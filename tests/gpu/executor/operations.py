"""What each PTX instruction does, as C for one lane. D is its destination, and A, B, C and E are its sources."""

INTEGERS = [f"{sign}{bits}" for sign in "sub" for bits in (16, 32, 64)]
FLOATS = ["f32", "f64"]
SYMBOLS = {"add": "+", "sub": "-", "mul.lo": "*", "and": "&", "or": "|", "xor": "^"}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
ROUNDINGS = {"rzi": "trunc", "rpi": "ceil", "rmi": "floor", "rni": "rint"}


def c_type(kind):
    return f"{'' if kind[0] == 's' else 'u'}int{kind[1:]}_t"


def read(kind, operand):
    return f"{kind}({operand})" if kind in FLOATS else f"(({c_type(kind)}){operand})"


def result(kind, expression):
    return f"D = of_{kind}({expression})" if kind in FLOATS else f"D = ({c_type(kind)})({expression})"


def for_numbers(kind):
    a, b = read(kind, "A"), read(kind, "B")
    bits = c_type(kind.replace("f", "u"))
    yield f"mov.{kind}", "D = A"
    yield f"selp.{kind}", "D = C & 1 ? A : B"
    for space in "global", "param", "global.nc":
        yield f"ld.{space}.{kind}", f"CELL({bits}); D = *cell"
    yield f"st.global.{kind}", f"CELL({bits}); *cell = B"
    for name, expression in {"min": f"{b} < {a} ? {b} : {a}", "max": f"{b} > {a} ? {b} : {a}", "neg": f"-{a}"}.items():
        yield f"{name}.{kind}", result(kind, expression)
    yield f"abs.{kind}", result(kind, f"{a} < 0 ? -{a} : {a}")
    for name, symbol in COMPARISONS.items():
        yield f"setp.{name}.{kind}", f"D = {a} {symbol} {b}"
        if kind in FLOATS:
            yield f"setp.{name}u.{kind}", f"D = isunordered({a}, {b}) || {a} {symbol} {b}"


def for_integers(kind):
    a, b, bits = read(kind, "A"), read(kind, "B"), int(kind[1:])
    for name, symbol in SYMBOLS.items():
        yield f"{name}.{kind}", result(kind, f"A {symbol} B")
    yield f"not.{kind}", result(kind, "~A")
    yield f"mad.lo.{kind}", result(kind, "A * B + C")
    yield f"div.{kind}", result(kind, f"{b} ? {a} / {b} : -1")
    yield f"rem.{kind}", result(kind, f"{b} ? {a} % {b} : -1")
    yield f"shl.{kind}", result(kind, f"(uint32_t)B >= {bits} ? 0 : A << (uint32_t)B")
    yield f"shr.{kind}", result(kind, f"(uint32_t)B >= {bits} ? -({a} < 0) : {a} >> (uint32_t)B")
    yield f"bfe.{kind}", result(kind, f"({c_type(kind)})(A << ({bits} - B - C)) >> ({bits} - C)")
    field = "(((1ull << E) - 1) << C)"
    yield f"bfi.{kind}", result(kind, f"(B & ~{field}) | (A << C & {field})")
    yield f"mul.hi.{kind}", result(kind, f"({'unsigned ' * (kind[0] != 's')}__int128){a} * {b} >> {bits}")
    yield f"mul.wide.{kind}", f"D = (uint64_t){a} * (uint64_t){b}"
    yield f"mad.wide.{kind}", f"D = (uint64_t){a} * (uint64_t){b} + C"
    for source in INTEGERS:
        yield f"cvt.{kind}.{source}", result(kind, read(source, "A"))
    for source in FLOATS:
        yield f"cvt.rn.{source}.{kind}", result(source, a)
        yield f"cvt.rzi.{kind}.{source}", result(kind, f"clamped({read(source, 'A')}, {2 ** min(bits - 1, 52) - 1}.0)")


def for_floats(kind):
    a, b = read(kind, "A"), read(kind, "B")
    for name, symbol in {"add": "+", "sub": "-", "mul": "*", "div": "/"}.items():
        yield f"{name}.rn.{kind}", result(kind, f"{a} {symbol} {b}")
    yield f"sqrt.rn.{kind}", result(kind, f"sqrt({a})")
    for name, function in ROUNDINGS.items():
        yield f"cvt.{name}.{kind}.{kind}", result(kind, f"{function}({a})")


OPERATIONS = {
    **{f"{name}.pred": f"D = A {SYMBOLS[name]} B" for name in ("and", "or", "xor")},
    "mov.pred": "D = A",
    "not.pred": "D = ~A",
    "ld.global.u8": "CELL(uint8_t); D = *cell",
    "clz.b32": "D = (uint32_t)A ? __builtin_clz(A) : 32",
    "cvt.f64.f32": "D = of_f64(f32(A))",
    "cvt.rn.f32.f64": "D = of_f32(f64(A))",
}
for kinds, family in (INTEGERS + FLOATS, for_numbers), (INTEGERS, for_integers), (FLOATS, for_floats):
    OPERATIONS |= {name: code for kind in kinds for name, code in family(kind)}
