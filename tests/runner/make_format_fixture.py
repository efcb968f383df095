"""Stores a study and its output in the current format, which every later version must open.

Run it before the first release of a format, and never for that format afterwards:

    PYTHONPATH=tests python tests/runner/make_format_fixture.py
"""

import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

import plantrisk
from plantrisk.store.publishing.files import files_under
from plantrisk.store.publishing.output import FORMAT_VERSION
from support import event, item, write_study

target = Path(__file__).with_name(f"format_{FORMAT_VERSION}.tar.xz")
with TemporaryDirectory() as scratch, tarfile.open(target, "w:xz", preset=9) as archive:
    study = write_study(
        Path(scratch, "study"),
        {
            "format": FORMAT_VERSION,
            "name": "Depot",
            "site": {"origin_lon": 9.0, "origin_lat": 45.0},
            "method": {"standard_frequencies": False, "risk_cell_m": 20},
        },
        equipment=[item("T1", substance="diesel"), item("T2", x=600, substance="diesel")],
        human_error=[event("T1", "rupture", 1e-4), event("T2", "rupture", 2e-4)],
        population=[{"id": "office", "x": 30, "y": 0, "people": 10}],
    )
    plantrisk.run(study, Path(scratch, "out"))
    owner = Path(scratch, "out", ".plantrisk", "study.json")
    owner.write_text(owner.read_text().replace(scratch, "/elsewhere"))
    for name in files_under(Path(scratch)):
        # Nothing reads the pages back. They are large, and hold a copy of Leaflet.
        if not name.endswith((".html", "lock")):
            archive.add(Path(scratch, name), name)
print(f"{target}: {target.stat().st_size:,} bytes")
