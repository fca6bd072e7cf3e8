"""The page's pictures are set in after its text."""

import base64
import html
import re

from tanktest.campaigns.engine.outcome import Picture
from tanktest.campaigns.formats.page import render_page
from tanktest.campaigns.report.document import Document, Figure, Section, say


def test_each_picture_stands_over_its_own_caption_whatever_the_text_holds():
    lure = '<img src="">'
    captions = [f"{lure} {number}" for number in range(4)]
    a, b, c, d = (Figure(text, Picture(text, text.encode(), bytes(100))) for text in captions)
    nested = Section("inner", lure, [b, Section("folded", "Folded", [say(lure), c], folded=True)])
    sections = [Section("first", "First", [a, nested]), Section("last", "Last", [d], appendix=True)]
    page = render_page(Document(lure, "", [("Client", lure)], False, "data:image/png;base64,", sections))
    found = re.findall(r'<img src="data:[^,]*,([^"]*)".*?</b> (.*?)</figcaption>', page.decode(), re.DOTALL)
    assert [(base64.b64decode(url).decode(), html.unescape(text)) for url, text in found] == [
        (text, text) for text in captions
    ]
