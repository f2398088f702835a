"""Rewrite the generated part of command-line.md and api.md from the code."""

import argparse
import ast
import inspect
import re
from collections.abc import Iterator
from pathlib import Path

import qinduct
from qinduct.cli.main import build_parser

MARK = "<!-- The rest is written by update_references.py. -->\n"
LEADING = ("synthesize", "verify", "Report", "Program", "load_spec", "parse_spec", "load_program")
LEADING += ("parse_program", "QinductError", "optimize_circuit", "Optimized", "ResynthesisPass")
OPAQUE = ("Spec", "routine")  # Their insides are not part of the interface.


def command_sections(parser: argparse.ArgumentParser) -> Iterator[str]:
    """A section for each command below ``parser``."""
    for group in parser._actions:
        if isinstance(group, argparse._SubParsersAction):
            for command in group.choices.values():
                yield f"## {command.prog}"
                yield " ".join((command.description or "").split())
                if examples := re.findall(r"^ +(qinduct .*)", command.epilog or "", re.MULTILINE):
                    yield "\n".join(["```sh", *examples, "```"])
                if rows := list(argument_rows(command)):
                    yield "\n".join(["| Argument | Meaning |", "|---|---|", *rows])
                yield from command_sections(command)


def argument_rows(command: argparse.ArgumentParser) -> Iterator[str]:
    for action in command._actions:
        if isinstance(action, argparse._HelpAction | argparse._SubParsersAction):
            continue
        value = action.metavar or "|".join(map(str, action.choices or ())) or action.dest.upper()
        usage = [", ".join(action.option_strings), "" if action.nargs == 0 else str(value)]
        cells = [f"`{' '.join(usage).strip()}`", (action.help or "") % vars(action)]
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def api_sections() -> Iterator[str]:
    names = dict.fromkeys([*LEADING, *qinduct.__all__])
    for name in (name for name in names if name not in OPAQUE):
        value = getattr(qinduct, name)
        yield f"## {name}"
        yield from described(ast.parse(inspect.getsource(value)).body[0], inspect.getmodule(value))


def described(node: ast.stmt, module: object) -> Iterator[str]:
    """The signature and docstring of a function, or of a class and its public members."""
    if isinstance(node, ast.FunctionDef):
        yield f"```text\n{signature(node, module)}\n```"
        yield from prose(node)
    elif isinstance(node, ast.ClassDef):
        fields = [
            f"{ast.unparse(part.target)}: {annotation(part.annotation)}"
            for part in node.body
            if isinstance(part, ast.AnnAssign) and is_public(ast.unparse(part.target))
        ]
        if fields:
            yield "\n".join(["```text", *fields, "```"])
        yield from prose(node)
        for member in node.body:
            if isinstance(member, ast.FunctionDef) and is_public(member.name):
                yield f"### {node.name}.{member.name}"
                yield from described(member, module)


def is_public(name: str) -> bool:
    return not name.startswith("_") and name not in OPAQUE


def annotation(node: ast.expr | None) -> str:
    return str(node.value) if isinstance(node, ast.Constant) else ast.unparse(node or ast.Name(""))


def signature(node: ast.FunctionDef, module: object) -> str:
    if any(ast.unparse(decorator) == "property" for decorator in node.decorator_list):
        return f"{node.name}: {annotation(node.returns)}"

    def parameter(argument: ast.arg, default: ast.expr | None) -> str:
        text = f"{argument.arg}: {annotation(argument.annotation)}"
        if isinstance(default, ast.Name):
            return f"{text} = {getattr(module, default.id)!r}"
        return text if default is None else f"{text} = {ast.unparse(default)}"

    given = node.args
    positional = [argument for argument in given.args if argument.arg != "self"]
    defaults = [*[None] * (len(positional) - len(given.defaults)), *given.defaults]
    parts = [*map(parameter, positional, defaults), *["*"] * bool(given.kwonlyargs)]
    parts += map(parameter, given.kwonlyargs, given.kw_defaults)
    inside = ", ".join(parts)
    if len(inside) > 70:
        inside = "".join(f"\n    {part}," for part in parts) + "\n"
    return f"{node.name}({inside}) -> {annotation(node.returns)}"


def prose(node: ast.ClassDef | ast.FunctionDef) -> Iterator[str]:
    for paragraph in (ast.get_docstring(node) or "").split("\n\n"):
        if paragraph.startswith((">>>", " ")):
            yield f"```text\n{paragraph}\n```"
        elif paragraph:
            yield paragraph.replace("``", "`")


def current_pages() -> dict[Path, str]:
    pages = {}
    generated = {"command-line.md": command_sections(build_parser()), "api.md": api_sections()}
    for name, sections in generated.items():
        path = Path(__file__).with_name(name)
        written = path.read_text(encoding="utf-8").partition(MARK)[0]
        pages[path] = f"{written}{MARK}\n" + "\n\n".join(sections) + "\n"
    return pages


if __name__ == "__main__":
    for page, text in current_pages().items():
        page.write_text(text, encoding="utf-8")
