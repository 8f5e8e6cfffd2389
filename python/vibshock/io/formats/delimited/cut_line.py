"""Whether a last line without a line end was cut short. Many whole files lack that end."""

from vibshock.io.formats.delimited.cells import NUMBER, STAMP, TEXT, Dialect


def is_cut(line: str, above: list[str], dialect: Dialect) -> bool:
    """It has too few cells, a last one that is no value, or fewer digits than all above it."""
    cells, before = dialect.split(line), [dialect.split(one) for one in above]
    is_row = dialect.kind(cells[0] if cells else "") in (NUMBER, STAMP) or line == "-"
    if not (is_row and before and before[-1]):
        return False
    last = before[-1]
    if len(cells) != len(last):
        return len(cells) < len(last) and any(last[len(cells) :])
    if dialect.kind(cells[-1]) != dialect.kind(last[-1]):
        return bool(last[-1]) and dialect.kind(last[-1]) != TEXT
    lengths = {len(row[-1].partition(dialect.decimal)[2]) for row in before if row}
    own = len(cells[-1].partition(dialect.decimal)[2])
    is_fixed = len(lengths) == 1 and len(before) >= 5
    return dialect.kind(cells[-1]) == NUMBER and own < min(lengths) - (0 if is_fixed else 4)
