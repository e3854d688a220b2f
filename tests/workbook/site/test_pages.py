from fsrlib.workbook.site import pages
from fsrlib.workbook.site.cells import unbroken


def test_numbers_are_bound_to_their_units_except_in_code_and_mathematics():
    kept = '<img alt="5 %"><code>7 % 2</code> $2 g$ 3 storeys, the Table of modes'
    bound = unbroken(f"5 % at 0.11 s by Eq. 2.59 and Table F.1 {kept}").replace("\xa0", "~")
    assert bound == f"5~% at 0.11~s by Eq.~2.59 and Table~F.1 {kept}"


def test_the_index_leads_with_the_comparison_once_it_is_built(tmp_path):
    pages.prepare_site(tmp_path)
    assert "can I trust" not in pages.write_index(tmp_path).read_text(encoding="utf-8")
    stem = "63_methods_side_by_side"
    (tmp_path / "files" / stem).mkdir(parents=True)
    for name in (f"{stem}.html", f"files/{stem}/spectra.png"):
        (tmp_path / name).touch()
    pages.write_entry(tmp_path, pages.Entry(stem, "63", "Side by side", "", ""))
    header = pages.write_index(tmp_path).read_text(encoding="utf-8").partition("</header>")[0]
    assert f'href="{stem}.html"' in header
    assert f'src="files/{stem}/spectra.png"' in header
