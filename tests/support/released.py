"""What earlier releases wrote. Each zip file was made with its release, and is never made again."""

import zipfile

from tests.support.specs import ROOT


def released_lock(release, name, folder):
    with zipfile.ZipFile(ROOT / f"tests/builds/locks-{release}/{name}.zip") as archive:
        archive.extractall(folder / name)
    return folder / name
