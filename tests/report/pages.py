"""Reading a report as text, with no browser."""

from html.parser import HTMLParser

import openpyxl

AWKWARD_NAME = "<script>alert(1)</script> & 变电站 " + "Long" * 15
AWKWARD_ACTION = r"$\frac$ <b>检查"
CHINESE_NAME = "北京变电站"


class Page(HTMLParser):
    """Of a study, or in a folder."""

    def __init__(self, study):
        super().__init__()
        self.tags, self.addresses, self._text = set(), [], []
        self.feed((getattr(study, "folder", study) / "report.html").read_text(encoding="utf-8"))
        self.text = " ".join("".join(self._text).replace("−", "-").split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self._text.append(" " if tag in ("td", "th") else "")
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        if self.lasttag != "style":
            self._text.append(data)


def figure_files(study):
    return {path.name for path in (study.folder / "figures").glob("*")}


def files_of(*names):
    return {f"{name}.{suffix}" for name in names for suffix in ("svg", "png")}


def sheets_of(study):
    """Each sheet of its workbook, as rows by heading."""
    sheets = {
        sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(study.folder / "report.xlsx")
    }
    return {
        title: [dict(zip(head, row, strict=True)) for row in rows] for title, (head, *rows) in sheets.items()
    }
