"""Reads the tables, text and images of a report."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.rows, self.images, self.links = set(), "", [], [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.rows += [[]] if tag == "tr" else []
        self.links += [value for name, value in attrs if name in ("src", "href")]
        if tag == "img":
            self.images.append(ElementTree.fromstring(base64.b64decode(self.links[-1][26:])))

    def handle_data(self, data):
        self.text += data
        if self.lasttag in ("td", "th") and data.strip():
            self.rows[-1].append(data)

    def row_after(self, header):
        index = next(i for i, row in enumerate(self.rows) if header in row)
        return dict(zip(self.rows[index], self.rows[index + 1], strict=True))
