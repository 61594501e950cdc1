import pandas as pd
import pytest

from leaderdyn import read
from tests.tracks.writers import NAMES, TAGS, as_csv, assert_same_group, status_column, true_group, with_failures

HERD = with_failures(true_group(every=3600))
SHOAL = true_group(every=1)
TRACKS = SHOAL.who.astype(str)
LOCAL = HERD.time - pd.Timedelta(hours=7)
DEGREES = {"Latitude": HERD.lat, "Longitude": HERD.lon}
COLLARS = {
    "Lotek": {
        "Device Name": "",
        "Device ID": TAGS[HERD.who],
        "Date & Time [GMT]": HERD.time.dt.strftime("%m/%d/%Y %H:%M:%S"),
        "Date & Time [Local]": LOCAL.dt.strftime("%m/%d/%Y %H:%M:%S"),
        **DEGREES,
        **status_column(HERD, "Fix Status", "3D-V Fix", "No Sats"),
    },
    "Vectronic's download": {
        "No": HERD.index,
        "CollarID": TAGS[HERD.who],
        "UTC_Date": HERD.time.dt.strftime("%d.%m.%Y"),
        "UTC_Time": HERD.time.dt.time,
        "LMT_Date": LOCAL.dt.strftime("%d.%m.%Y"),
        "LMT_Time": LOCAL.dt.time,
        "ECEF_X [m]": 3_800_000,
        "Latitude [°]": HERD.lat,
        "Longitude [°]": HERD.lon,
        **status_column(HERD, "FixType", "val. GPS-3D", "No Fix"),
        "AnimalID": "N/A",
    },
    "Vectronic's service": {
        "idPosition": HERD.index + 7000,
        "idCollar": TAGS[HERD.who],
        "acquisitionTime": HERD.time,
        "scts": HERD.time.max(),
        "latitude": HERD.lat.mask(HERD.failed),
        "longitude": HERD.lon.mask(HERD.failed),
    },
    "ATS": {
        "CollarSerialNumber": TAGS[HERD.who],
        "Year": HERD.time.dt.year % 100,
        "Julianday": HERD.time.dt.day_of_year,
        "Hour": HERD.time.dt.hour,
        "Minute": HERD.time.dt.minute,
        **DEGREES,
        "FixTime": 38,
        **status_column(HERD, "2D/3D", "3", "0"),
    },
}


@pytest.mark.parametrize("vendor", COLLARS)
def test_a_collar_makers_file_opens_with_no_setting(read_text, vendor):
    assert_same_group(read_text(as_csv(COLLARS[vendor])), HERD, TAGS[HERD.who])


def test_ethovision_names_each_subject_above_its_header(write):
    paths = []
    for who, own in SHOAL.groupby("who"):
        above = f'"Number of header lines:";"5";\n"Trial name";"Trial 1";\n"Subject name";"{NAMES[who]}";\n'
        header = '"Trial time";"Recording time";"X center";"Y center";"X nose";"Y nose";\n"s";"s"' + ';"cm"' * 4 + ";\n"
        rows = "".join(f"{row.step / 25 + 2};{row.step / 25};{row.x};{row.y};0;0;\n" for row in own.itertuples())
        paths.append(write(above + header + rows, f"Track-{who}.txt", "utf-16"))
    tracks = read(paths)
    assert tracks.unit == "cm"
    assert_same_group(tracks, SHOAL, NAMES[SHOAL.who], SHOAL.step / 25 + 2)


def test_fasttrack_is_followed_by_the_body(read_text):
    columns = {"xHead": SHOAL.x + 8, "yHead": SHOAL.y, "xBody": SHOAL.x, "yBody": SHOAL.y, "tBody": 0.3}
    tracks = read_text(as_csv(columns | {"imageNumber": SHOAL.step, "id": SHOAL.who}, "\t"))
    assert_same_group(tracks, SHOAL, TRACKS, SHOAL.step)


def test_trackmate_is_read_by_track_under_its_rows_of_names_and_units(read_text):
    header = (
        "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n"
        "Label,Spot ID,Track ID,X,Y,Z,T,Frame\n,,,(micron),(micron),(micron),(sec),\n"
    )
    rows = (f"ID{r.Index},{r.Index},{r.who},{r.x},{r.y},0.0,{r.step / 2},{r.step}\n" for r in SHOAL.itertuples())
    tracks = read_text(header + "".join(rows))
    assert tracks.unit == "µm"
    assert_same_group(tracks, SHOAL, TRACKS, SHOAL.step / 2)


def test_scaled_trackr_is_read_in_its_real_unit_and_by_track(read_text):
    columns = {"id": (SHOAL.who + SHOAL.step) % 3, "frame": SHOAL.step, "track": SHOAL.who, "n": 120}
    tracks = read_text(as_csv(columns | {"x": SHOAL.x * 9, "y": SHOAL.y * 9, "x_cm": SHOAL.x, "y_cm": SHOAL.y}))
    assert tracks.unit == "cm"
    assert_same_group(tracks, SHOAL, TRACKS, SHOAL.step)
