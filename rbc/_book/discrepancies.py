"""The page "Printed and computed", made from the records that the tests read."""

from html import escape

import pandas as pd
from IPython.display import HTML

from rbc import printed
from rbc.display.tables import AS_TEXT, NAMES, Table, table

LAST_CHAPTER = 13  # of the printed book


def tally() -> Table:
    """Count the printed numbers of each chapter, and what became of them."""
    rows = [
        {
            "chapter": str(record.chapter),
            "compared": record.size,
            "agree": record.size - len(record.disagreements),
            "differ": len(record.disagreements),
            "of which reproduced": len(record.disagreements) * record.reproduced,
        }
        for record in printed.records()
        if record.chapter <= LAST_CHAPTER
    ]
    counts = pd.DataFrame(rows).groupby("chapter", sort=False).sum()
    counts.loc["All"] = counts.sum()
    return table(counts.rename_axis(index=None, columns="chapter"), "Printed numbers")


def differences(chapter: int) -> HTML:
    """List a chapter's numbers that differ, each group with its cause, and then its slips in formulas."""
    parts = []
    for record in printed.records():
        if record.chapter == chapter and record.disagreements:
            entries = {
                ", ".join(NAMES.get(name, name) for name in (row, column) if name): texts
                for row, column, *texts in record.disagreements
            }
            numbers = table(pd.DataFrame(list(entries.values()), list(entries), ["printed", "computed"]))._repr_html_()
            proof = " A test gets the printed numbers in this way." if record.reproduced else ""
            parts.append(
                f"<p><strong>{escape(f'{record.place}: {record.title}')}.</strong> {escape(record.cause)}{proof}</p>"
                f"<details{' open' * (len(entries) < 3)}><summary>Differing: {len(entries)} of {record.size}</summary>"
                f"{numbers}</details>"
            )
    slips = [
        f"<li><p><strong>{escape(slip.place)}.</strong> {escape(slip.printed)}<br>"
        f"<em>We find:</em> {escape(slip.correct)}</p></li>"
        for slip in printed.errata()
        if slip.chapter == chapter
    ]
    if slips:
        parts.append(f"<p>Formulas and statements, each first as the source has it:</p><ul>{''.join(slips)}</ul>")
    return HTML(f'<div class="rbc-differences {AS_TEXT}">{"".join(parts) or "<p>Nothing differs.</p>"}</div>')
