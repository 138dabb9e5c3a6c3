"""A template for your own enumerator. Copy it, change `prune`, and try it:

    tropcp check example:paper --methods my_enumerator:search
    tropcp hunt --method my_enumerator:search --problem composite

tropcp tests Tr exactly on each selection that you yield, and builds S from those that pass.
"""

from collections.abc import Iterator

import tropcp


def prune(task: tropcp.Task, chosen: list[int | None]) -> bool:
    """Whether no completion of `chosen` is needed. This rule looks for a positive cycle of two rows."""
    a, fixed = task.a, [(p, q) for p, q in enumerate(chosen) if q is not None]
    return any(a[p][s] - a[p][q] + a[r][q] - a[r][s] > 0 for p, q in fixed for r, s in fixed)


def search(task: tropcp.Task) -> Iterator[tuple[int | None, ...]]:
    """Yield the column kept in each row, with None for a zero row."""
    chosen: list[int | None] = [None] * task.n

    def extend(depth: int) -> Iterator[tuple[int | None, ...]]:
        if depth == len(task.rows):
            yield tuple(chosen)
            return
        p = task.rows[depth]
        for q in task.columns[p]:
            chosen[p] = q
            if not prune(task, chosen):
                task.nodes += 1
                yield from extend(depth + 1)
        chosen[p] = None

    return extend(0)


# This promises every accepted selection, so checks compare the selections as well as S.
search.lists_family = True  # type: ignore[attr-defined]
