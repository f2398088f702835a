"""Programs that several test files share."""

ADDER = """\
isqir 1

program ripple_adder for n >= 0 {
    registers c[1], a[n], b[n]
    |c, a, b> -> |c, a, a + b + c>

    fix {
        base n == 0 {}
        step {
            cx a[0], b[0]
            cx a[0], c[0]
            ccx c[0], b[0], a[0]
            recurse(n - 1) a[0], a[1 .. n - 1], b[1 .. n - 1]
            ccx c[0], b[0], a[0]
            cx a[0], c[0]
            cx c[0], b[0]
        }
    }
}
"""

RUNG = """\
isqir 1

program rung for n >= 0 {
    registers a[n], t[1]

    fix {
        base n == 0 {
            h t[0]
        }
        step {
            recurse(n - 1) a[1 .. n - 1], t[0]
            cp(1/2**(n + 1)) a[0], t[0]
        }
    }
}
"""

FOURIER = f"""{RUNG}
program fourier for n >= 1 {{
    registers q[n]

    fix {{
        base n == 1 {{
            h q[0]
        }}
        step {{
            call rung(n - 1) q
            recurse(n - 1) q[0 .. n - 2]
        }}
    }}
}}
"""
