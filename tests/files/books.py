import openpyxl


def book(folder, rows, edit=lambda sheet: None):
    """The path of a workbook of these rows, saved after `edit` has had its sheet."""
    made = openpyxl.Workbook()
    for row in rows:
        made.active.append(row)
    edit(made.active)
    made.save(folder / "table.xlsx")
    return folder / "table.xlsx"
