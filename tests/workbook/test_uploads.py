from datetime import UTC, datetime
from pathlib import Path

import fsrlib as fsr
from fsrlib.workbook.uploads import Uploads

TRAPS = Path(__file__).parents[1] / "ground" / "traps"


def choose(uploads, name, source):
    content = (TRAPS / source).read_bytes()
    facts = {"name": name, "type": "", "size": len(content), "last_modified": datetime.now(UTC)}
    uploads.button.value = [{**facts, "content": memoryview(content)}]


def test_a_chosen_file_is_read_at_once_and_its_name_stays_text():
    uploads = Uploads("Choose", fsr.read_records)
    choose(uploads, r"C:\records\..\a&b $x.AT2", "padded.AT2")
    (path,) = uploads.paths
    assert (path.name, len(fsr.read_record(path).time)) == ("a&b $x.AT2", 8)
    assert "a&amp;b $x" in uploads.message.value


def test_a_bad_file_takes_the_place_of_the_last_and_says_why():
    uploads = Uploads("Choose", fsr.read_records)
    choose(uploads, "good.AT2", "padded.AT2")
    (good,) = uploads.paths
    choose(uploads, "bad.AT2", "cut_short.AT2")
    assert "Not read: bad.AT2: the file is cut short" in uploads.message.value
    assert not good.exists()
