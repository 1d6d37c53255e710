"""Read a Word file as it would be with all its tracked changes accepted, or all rejected.

This shares no code with the product. LibreOffice gives a second opinion where it is installed.
"""

import hashlib
import shutil
import subprocess
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from docx.oxml.ns import nsmap, qn
from lxml import etree
from openxml_audit import OpenXmlValidator

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")


def part(path, name="word/document.xml"):
    with zipfile.ZipFile(path) as archive:
        return etree.fromstring(archive.read(name))


def find(root, path):
    return root.xpath(path, namespaces=nsmap)


def resolved(root, accept):
    gone = "del" if accept else "ins"
    for element in find(root, f"//w:tr[w:trPr/w:{gone}]|//w:{gone}[not(parent::w:rPr)]"):
        element.getparent().remove(element)
    for table in find(root, "//w:tbl[not(w:tr)]"):
        table.getparent().remove(table)
    for change in () if accept else find(root, "//w:pPrChange|//w:tcPrChange"):
        change.getparent()[:] = [*change[0], *find(change, "../w:rPr")]
    for paragraph in find(root, f"//w:p[w:pPr/w:rPr/w:{gone}]"):
        content, following = find(paragraph, "*[not(self::w:pPr)]"), paragraph.getnext()
        if following is not None and following.tag == qn("w:p"):
            start = len(find(following, "w:pPr"))
            following[start:start] = content
        else:
            assert not find(paragraph, ".//w:t")
        paragraph.getparent().remove(paragraph)
    return root


def text(element):
    nodes = find(element, ".//w:t|.//w:delText|.//m:t|.//w:r/w:tab|.//w:noBreakHyphen")
    return "".join(
        node.text or {qn("w:noBreakHyphen"): "-", qn("w:tab"): "\t"}.get(node.tag, "")
        for node in nodes
    )


def reading(path, accept=True):
    """Each paragraph of the body, header and footer, with its style, number, cell and pictures."""
    with zipfile.ZipFile(path) as archive:
        names = [n for n in archive.namelist() if n.startswith(("word/header", "word/footer"))]
        pictures = {
            link.get("Id"): hashlib.md5(archive.read(f"word/{link.get('Target')}")).hexdigest()
            for link in part(path, "word/_rels/document.xml.rels")
            if link.get("Type").endswith("/image")
        }
    lines, counts = [], Counter()
    for name in ["word/document.xml", *sorted(names)]:
        root = resolved(part(path, name), accept)
        for paragraph in find(root, "//w:p"):
            item = tuple(find(paragraph, "w:pPr/w:numPr/*/@w:val"))
            counts[item] += bool(item)
            targets = [
                "".join(
                    map(text, find(root, f"//w:p[.//w:bookmarkStart/@w:name='{code.split()[1]}']"))
                )
                for code in find(paragraph, ".//w:instrText/text()|.//w:delInstrText/text()")
                if code.split()[:1] == ["REF"]
            ]
            lines.append(
                (
                    text(paragraph),
                    find(paragraph, "string(w:pPr/w:pStyle/@w:val)"),
                    counts[item],
                    find(paragraph, "count(parent::w:tc/preceding-sibling::w:tc)"),
                    find(paragraph, "string(parent::w:tc/w:tcPr/w:shd/@w:fill)"),
                    [pictures.get(key) for key in find(paragraph, ".//a:blip/@r:embed")],
                    targets,
                )
            )
    return lines


def texts(path, accept=True):
    return [line[0] for line in reading(path, accept) if line[0]]


def assert_valid(path):
    assert OpenXmlValidator().validate(path).errors == []
    root = part(path)
    starts = find(root, "//w:bookmarkStart/@w:id")
    assert sorted(starts) == sorted(find(root, "//w:bookmarkEnd/@w:id"))
    for path in ("//w:bookmarkStart/@w:name", "//wp:docPr/@id", "//*[@w:author]/@w:id"):
        assert max(Counter(find(root, path)).values(), default=1) == 1, path
    steps = Counter(find(root, "//w:fldChar/@w:fldCharType"))
    assert steps["begin"] == steps["end"]


_MACRO = """<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1"
script:language="StarBasic">
Sub Save(source, command, target)
  Dim hidden(0) As New com.sun.star.beans.PropertyValue
  Dim saving(0) As New com.sun.star.beans.PropertyValue
  hidden(0).Name = "Hidden" : hidden(0).Value = True
  saving(0).Name = "FilterName" : saving(0).Value = "MS Word 2007 XML"
  file = StarDesktop.loadComponentFromURL(source, "_blank", 0, hidden())
  helper = createUnoService("com.sun.star.frame.DispatchHelper")
  helper.executeDispatch(file.CurrentController.Frame, ".uno:" + command, "", 0, Array())
  file.storeToURL(target, saving())
  file.close(True)
End Sub
</script:module>"""


def through_libreoffice(folder, *jobs):
    """Each job is a file and a command, such as AcceptAllTrackedChanges. Gives the saved files."""
    profile = Path(folder, "profile")
    office = ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless"]
    if not profile.exists():
        subprocess.run([*office, "--terminate_after_init"], check=True, timeout=120)
        (profile / "user/basic/Standard/Module1.xba").write_text(_MACRO)
    saved = [Path(folder, f"{path.stem}-{command}.docx") for path, command in jobs]
    calls = [
        f'macro:///Standard.Module1.Save("{path.as_uri()}","{command}","{target.as_uri()}")'
        for (path, command), target in zip(jobs, saved, strict=True)
    ]
    subprocess.run([*office, *calls], check=True, timeout=300)
    return saved
