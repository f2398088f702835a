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
    for name in qinduct.__all__:
        value = getattr(qinduct, name)
        if inspect.isclass(value) or inspect.isfunction(value):
            node = ast.parse(inspect.getsource(value)).body[0]
            yield f"## {name}"
            yield from described(node)


def described(node: ast.stmt) -> Iterator[str]:
    """The signature and docstring of a public function, or of a class and its members."""
    if isinstance(node, ast.ClassDef):
        fields = [ast.unparse(part) for part in node.body if isinstance(part, ast.AnnAssign)]
        if fields:
            yield "\n".join(["```text", *(field.partition(" = ")[0] for field in fields), "```"])
        yield from prose(node)
        for member in node.body:
            if isinstance(member, ast.FunctionDef) and not member.name.startswith("_"):
                yield f"### {node.name}.{member.name}"
                yield from described(member)
    elif isinstance(node, ast.FunctionDef):
        yield f"```text\n{signature(node)}\n```"
        yield from prose(node)


def signature(node: ast.FunctionDef) -> str:
    result = ast.unparse(node.returns).strip("'") if node.returns else "None"
    if any(ast.unparse(decorator) == "property" for decorator in node.decorator_list):
        return f"{node.name}: {result}"
    arguments = re.sub(r"^self(, )?", "", ast.unparse(node.args)).replace("=", " = ")
    if len(arguments) > 70:
        arguments = "\n    " + re.sub(r", (?=\*|\w+:)", ",\n    ", arguments) + ",\n"
    return f"{node.name}({arguments}) -> {result}"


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
