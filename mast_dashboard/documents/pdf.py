"""A document as a PDF. The engine fetches nothing, and gives the same bytes each time."""

from mast_dashboard.errors import SettingError

# It repeats no table's heading, so a long document marks where to. It ignores break-inside, but never splits a column.
_BY_HAND = ".new-sheet { break-before: page; } tr.heading-again { display: table-row; } .whole { column-count: 1; }"


def pdf_of(html: str) -> bytes:
    """On US Letter, by the document's rules for print."""
    # Imported here, as few commands need it.
    from pyfulgur import Engine, PageSize

    # The engine lays out for a screen. Only the style sheet is changed: the rest may hold a user's text.
    styles, end, rest = html.partition("</style>")
    styles = styles.replace("@media print", "@media all") + _BY_HAND
    pdf = Engine(page_size=PageSize.LETTER).render_html(styles + end + rest)
    if b"/Font" not in pdf:
        raise SettingError("A PDF needs a font, and this machine has none. On Debian, install fonts-dejavu-core.")
    return pdf
