"""Reading a purchase order's workbook."""

from python_calamine import CalamineWorkbook


def cells_of(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def order_lines(path, sheet="Purchase order"):
    """The rows below the table's header, as {label: cell}."""
    cells = cells_of(path)[sheet]
    header = next(at for at, row in enumerate(cells) if "Quantity" in row)
    return [dict(zip(cells[header], row, strict=True)) for row in cells[header + 1 :]]
