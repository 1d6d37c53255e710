"""What release 1.0 wrote. The zip files were made with it, and are never made again."""

import zipfile

from tests.support.specs import ROOT


def lock_of_1_0(name, folder):
    with zipfile.ZipFile(ROOT / f"tests/builds/locks-1.0/{name}.zip") as archive:
        archive.extractall(folder / name)
    return folder / name
