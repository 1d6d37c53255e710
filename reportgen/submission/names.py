"""Folder and file names that an eCTD accepts."""

import re
import unicodedata

# The folders of the ICH eCTD specification, version 3.2.2.
SECTIONS = {
    "5.3.3.2": "m5/53-clin-stud-rep/533-rep-human-pk-stud/5332-patient-pk-init-tol-stud-rep",
    "5.3.5.2": "m5/53-clin-stud-rep/535-rep-effic-safety-stud/{indication}/5352-stud-rep-uncontr",
}
# With these, no path can pass 150 characters.
FOLDER_NAME, FILE_STEM = 22, 31


def slug(text: str, length: int, otherwise: str) -> str:
    ascii_text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9]+", "-", ascii_text).strip("-")[:length].strip("-") or otherwise
