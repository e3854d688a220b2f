import io
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from fsrlib import workbook as wb
from fsrlib.workbook._palette import small_png
from fsrlib.workbook.site import pages
from fsrlib.workbook.site.cells import unbroken
from fsrlib.workbook.site.contents import contents_of, with_term_anchors
from fsrlib.workbook.site.handouts import for_paper
from fsrlib.workbook.site.linking import Target, resolved, with_links


def test_numbers_are_bound_to_their_units_except_in_code_and_mathematics():
    kept = '<img alt="5 %"><code>7 % 2</code> $2 g$ 3 storeys, the Table of modes'
    bound = unbroken(f"5 % at 0.11 s by Eq. 2.59 and Table F.1 {kept}").replace("\xa0", "~")
    assert bound == f"5~% at 0.11~s by Eq.~2.59 and Table~F.1 {kept}"


def test_the_index_shows_the_comparison_with_its_caption_and_opens_a_released_site(tmp_path):
    pages.prepare_site(tmp_path)
    stem = "63_methods_side_by_side"
    # The entry is as the first release wrote it.
    entry = (
        '{"stem": "%s", "number": "63", "title": "Side by side", "question": "", "variant": "", "format": 1}'
    )
    (tmp_path / ".pages" / f"{stem}.json").write_text(entry % stem)
    (tmp_path / f"{stem}.html").write_text(
        '<main><figure><span id="figure-spectra" data-figure=""></span><figcaption>On the roof. <span '
        'class="files" data-of="figure-spectra"><a href="files/a.png">PNG</a></span>'
        "</figcaption></figure></main>"
    )
    header = pages.write_index(tmp_path).read_text(encoding="utf-8").partition("</header>")[0]
    assert all(part in header for part in (f'href="{stem}.html"', 'src="files/a.png"', "On the roof."))


TARGETS = [
    Target("23", "23_a.html", "", frozenset({"eq-3.50", "figure-3.3a"})),
    Target("24", "24_b.html", "", frozenset({"eq-4.1", "eq-4.2"})),
    Target("33", "33_c.html", "", frozenset({"eq-3.50"})),
    Target("25", "25_d--ann.html", "ann"),
]


@pytest.mark.parametrize(
    ("text", "addresses"),
    [
        ("Eqs 4.1, 4.2 and 3.50", ["#eq-4.1", "#eq-4.2", "23_a.html#eq-3.50"]),
        ("Figure 3.3, 5 % damping", ["23_a.html#figure-3.3a"]),
        ("Asfura's Eq. 3.50, but Eq. 9.9", ["33_c.html#eq-3.50"]),
        ("Eq. 4.1 of Eurocode 8, <code>Eq. 4.1</code>", []),
        ("notebooks 23 to 25", ["23_a.html"]),
        ('<a href="../x/33_c.ipynb#cell-id=cell-4">Eq. 3.50</a>', ["33_c.html#eq-3.50"]),
    ],
)
def test_a_mention_is_linked_only_to_what_it_means_and_the_site_holds(text, addresses):
    page = resolved(with_links(text, "24"), TARGETS[1], TARGETS)
    assert re.findall('href="(.*?)"', page) == addresses
    assert not re.search('href="[^#]', resolved(page, TARGETS[1], TARGETS[1:2]))


def test_terms_can_be_found_and_solutions_cannot():
    body = (
        "<p><strong>Tuning.</strong> Equal periods.</p><table><tr><td>CQC</td><td>A rule.</td></tr></table>"
    )
    page = f'<main>{with_term_anchors(body)}<details class="solution">Forty-two</details></main>'
    places = contents_of(page, has_terms=True)["places"]
    assert [(place["title"], place["text"]) for place in places[1:]] == [
        ("Tuning", "Equal periods."),
        ("CQC", "A rule."),
    ]
    assert "Forty" not in str(places)


def test_paper_has_no_path_of_this_machine_and_a_key_has_the_exercises_alone():
    page = (
        f'<header><h1>A</h1></header><a href="files/a.csv">{Path.cwd() / "mine.txt"}</a> The lesson.'
        '<h2 id="section-2">Exercises</h2><details class="solution">Ten</details><footer></footer>'
    )
    assert "<a >mine.txt</a>" in for_paper(page)
    assert '"solution" open' not in for_paper(page)
    assert '"solution" open' in for_paper(page, answers=True)
    assert "The lesson" not in for_paper(page, answers=True)


def test_a_picture_in_256_colours_keeps_its_paper_and_inks():
    ax = wb.axes()
    for colour in wb.COLOURS:
        ax.plot(np.sin(np.arange(50) * (1 + len(ax.lines))), color=colour, linewidth=3)
    ax.figure.canvas.draw()
    drawn = np.asarray(ax.figure.canvas.buffer_rgba())
    error = abs(np.asarray(Image.open(io.BytesIO(small_png(drawn))).convert("RGBA")).astype(int) - drawn)
    assert (error == 0).all(axis=-1).mean() > 0.75
    assert np.percentile(error, 99) < 12
