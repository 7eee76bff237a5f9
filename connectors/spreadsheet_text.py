"""Text in a CSV cell that a spreadsheet will show, and not run as a formula."""

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def as_text(cell: str) -> str:
    """Return the cell with an apostrophe before it, if it would otherwise be a formula."""
    return f"'{cell}" if cell.lstrip().startswith(_STARTS_A_FORMULA) else cell


def as_written(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell
