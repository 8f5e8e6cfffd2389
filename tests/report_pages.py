"""Writes a report, and reads its tables, text and images."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

from vibshock._recordings.setup.options import FileOptions
from vibshock._report import write_report
from vibshock._report.contents import ReportOptions


def write(paths, output, progress=None, command=(), **options):
    """Takes the options of files and of the report alike, and returns the failures."""
    own = {name: options.pop(name) for name in ReportOptions._fields if name in options}
    given = ReportOptions(FileOptions.of(**options), **{"spectra": False} | own)
    return write_report(paths, output, given, command=command, progress=progress)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.rows, self.images, self.links = set(), "", [], [], []
        self._is_in_cell = False
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.rows += [[]] if tag == "tr" else []
        self.links += [value for name, value in attrs if name in ("src", "href")]
        if tag in ("td", "th"):
            self._is_in_cell = True
            self.rows[-1].append("")
        if tag == "img" and self.links[-1].startswith("data:"):
            self.images.append(ElementTree.fromstring(base64.b64decode(self.links[-1][26:])))

    def handle_endtag(self, tag):
        self._is_in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._is_in_cell:
            self.rows[-1][-1] += data

    def table(self, header, number=0):
        """The rows under that row of titles which holds `header`."""
        index = [i for i, row in enumerate(self.rows) if header in row][number]
        titles, found = self.rows[index], []
        for row in self.rows[index + 1 :]:
            if len(row) != len(titles) or row == titles:
                break
            found.append(dict(zip(titles, row, strict=True)))
        return found
