"""The notice on the report of a load test that has been withdrawn."""

# It carries its own style, since it also goes on reports that an earlier release wrote.
_NOTICE = (
    '<section id="withdrawn" style="margin:1rem 0;padding:.6rem .9rem;border:3px solid #b3261e">'
    "<b>This test has been withdrawn.</b> The twin no longer uses it, and its figures and ratings "
    "must not be relied on. The report is kept as a record.</section>"
)


def marked_withdrawn(report: str) -> str:
    """Return a report's HTML with the notice at its head, once, and in its title."""
    if _NOTICE in report:
        return report
    head, opening, rest = report.replace("<title>", "<title>Withdrawn: ", 1).partition("<main>")
    return f"{head}{opening}{_NOTICE}{rest}" if opening else _NOTICE + head
