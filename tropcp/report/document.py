"""A short document of headings, paragraphs and named matrices, for a terminal, Markdown or LaTeX."""

import re
import textwrap
from collections.abc import Callable
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from tropcp.algebra.matrix import Matrix
from tropcp.formats.escaping import latex_text
from tropcp.formats.latex import latex_matrix

_WIDTH, _COLUMNS = 100, 8


class Heading(NamedTuple):
    """A section's title."""

    text: str


class Formulas(NamedTuple):
    """Matrices side by side, each with a name such as B_2*."""

    matrices: dict[str, Matrix]


Block: TypeAlias = Heading | Formulas | str


def _parts(formulas: Formulas) -> list[tuple[str, str, Matrix]]:
    """A wide matrix is split by columns, each part with a remark that says which."""
    parts = []
    for name, matrix in formulas.matrices.items():
        width = matrix.shape[1]
        step = max(_COLUMNS, len(matrix))
        for start in range(0, width, step):
            remark = f", columns {start + 1} to {min(width, start + step)}" * (width > step)
            parts.append((name, remark, matrix[:, start : start + step]))
    return parts


def _side_by_side(formulas: Formulas) -> str:
    columns = [[f"{name}{remark} =", *str(matrix).split("\n")] for name, remark, matrix in _parts(formulas)]
    widths = [max(map(len, column)) + 6 for column in columns]
    if sum(widths) > _WIDTH:
        return textwrap.indent("\n\n".join(map("\n".join, columns)), "    ")
    lines = zip_longest(*columns, fillvalue="")
    return "\n".join("    " + "".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _rendered(
    blocks: list[Block], heading: Callable[[str], str], text: Callable[[str], str], formulas: Callable[[Formulas], str]
) -> str:
    def render(block: Block) -> str:
        if isinstance(block, Heading):
            return heading(block.text)
        return formulas(block) if isinstance(block, Formulas) else text(block)

    return "\n\n".join(map(render, blocks)) + "\n"


def as_text(blocks: list[Block]) -> str:
    """For a terminal."""
    return _rendered(blocks, lambda t: f"{t}\n{'-' * len(t)}", lambda t: textwrap.fill(t, _WIDTH), _side_by_side)


def as_markdown(blocks: list[Block]) -> str:
    """Matrices are code blocks, so their labels stay text."""

    def escaped(text: str) -> str:
        return re.sub(r"([*_^<>\[\]\\])", r"\\\1", text)

    return _rendered(blocks, lambda title: f"## {escaped(title)}", escaped, _side_by_side)


def _latex_name(name: str) -> str:
    return re.sub(r"_(\w+)", r"_{\1}", name).replace("*", "^{*}").replace("⁻", "^{-}")


def _latex_paragraph(text: str) -> str:
    pieces = re.split(r"(\b[AB]_\w+[*⁻]?)", text)
    return "".join(f"${_latex_name(piece)}$" if at % 2 else latex_text(piece) for at, piece in enumerate(pieces))


def _latex_formulas(formulas: Formulas) -> str:
    parts = [
        rf"\mbox{{${_latex_name(name)}\mbox{{{remark}}} = {latex_matrix(matrix)}$}}"
        for name, remark, matrix in _parts(formulas)
    ]
    return "\\begin{center}\n" + "\n\\quad\n".join(parts) + "\n\\end{center}"


def as_latex(blocks: list[Block]) -> str:
    """A whole document for pdflatex."""
    body = _rendered(
        blocks, lambda title: rf"\subsection*{{{_latex_paragraph(title)}}}", _latex_paragraph, _latex_formulas
    )
    preamble = [
        r"\documentclass{article}",
        r"\usepackage[T1]{fontenc}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\lineskip=6pt",
    ]
    return "\n".join([*preamble, r"\begin{document}", body, "\\end{document}\n"])
