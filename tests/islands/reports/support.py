import base64
import re
from xml.etree import ElementTree

NAME = '<script>document.title="run"</script> $x^$ & "Zürich"'


def pictures(path):
    found = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', path.read_text())
    drawings = [base64.b64decode(data).decode() for data in found]
    assert all(ElementTree.fromstring(drawing).tag.endswith("svg") for drawing in drawings)
    return drawings
