"""Record files, written from each format's layout. Accelerations are given in cm/s2."""

import numpy as np

G = 980.665


def motion(count=203, peak=300.0, seed=0):
    time = np.arange(count)
    phases = np.random.default_rng(seed).uniform(0, 6, 3)
    values = sum(np.sin(w * time + p) for w, p in zip((0.11, 0.23, 0.37), phases, strict=True))
    return (values - values.mean()) * peak / np.abs(values - values.mean()).max()


def wrapped(values, spec, across):
    rows = (values[i : i + across] for i in range(0, len(values), across))
    return "".join("".join(format(v, spec) for v in row) + "\n" for row in rows)


def at2(
    values,
    dt,
    label="90",
    count_line="NPTS={n:7d}, DT={dt:8.4f} SEC",
    spec="15.7E",
    kind="ACCELERATION",
):
    return (
        f"PEER NGA STRONG MOTION DATABASE RECORD\nSomewhere, 1/2/2003, A Station, {label}\n"
        f"{kind} TIME SERIES IN UNITS OF G\n{count_line.format(n=len(values), dt=dt)}\n"
    ) + wrapped(values / G, spec, 5)


def sac(values, dt):
    counts = f"{len(values):8d} {dt:.5E}  0  0  0.  0.  0.  0.  0."
    return f"abc fn Somewhere, 2 Jan 03; A Station\n{counts}\n" + wrapped(values, "13.5E", 6)


def esm(values, dt, label="HNE", kind="ACCELERATION", processing="manual"):
    return (
        f"EVENT_NAME: X\nEVENT_ID: 7\nNETWORK: ZZ\nSTATION_CODE: ABC\nSAMPLING_INTERVAL_S: {dt}\n"
        f"NDATA: {len(values)}\nSTREAM: {label}\nUNITS: cm/s^2\nDATA_TYPE: {kind}\n"
        f"PROCESSING: {processing}\nUSER5: \n"
    ) + wrapped(values, ".6f", 1)


def itaca(values, dt, label="NS"):
    return (
        "Event Date & Time             : 2003-01-02 03:04:05\n"
        f"Station Code / Name           : 1 / A Station\nOrientation                   : {label}\n"
        f"Time Increment (s)            : {dt}\nNumber of Data                : {len(values)}\n"
        "Accelaration time series in m/s/s\n"
    ) + wrapped(values / 100, "14.7E", 5)


def knet(values, dt, label="N-S"):
    counts = np.round(values * 6182761 / 3920).astype(int) - 4321
    fields = {
        "Origin Time": "2003/01/02 03:04:00",
        "Station Code": "ABC001",
        "Record Time": "2003/01/02 03:04:09",
        "Sampling Freq(Hz)": f"{1 / dt:.0f}Hz",
        "Duration Time(s)": f"{len(values) * dt:g}",
        "Dir.": label,
        "Scale Factor": "3920(gal)/6182761",
        "Memo.": "",
    }
    return "".join(f"{k:18}{v}\n" for k, v in fields.items()) + wrapped(counts, "9d", 8)


def csmip(values, dt, label="90 Deg", number=1):
    text = (
        f"Corrected accelerogram   12345-A0001-03002.01       Chan  {number}: {label}     from\n"
        f"Uncorrected Accelerogram Data\nChan  {number}: {label}\n"
        f"  {len(values)} points of instrument- and baseline-corrected accel, veloc and displ data\n"
    ) + wrapped([1, 2, 13043] * 8, "5d", 16)
    for kind, unit, factor in (
        ("accel", "cm/sec2", 1),
        ("veloc", "cm/sec", 0.1),
        ("displ", "cm", 0.01),
    ):
        text += f"{len(values):6d} points of {kind} data equally spaced at {dt:.3f} sec, "
        text += f"in {unit}. (8f10.5)\n"
        text += wrapped(values * factor, "10.5f", 8)
    return text + f"/&  ----------  End of data for channel  {number}  ----------\n"


def smc(values, dt, label="360", kind="2 CORRECTED ACCELEROGRAM"):
    integers, reals = [-32768] * 48, [1.7e38] * 50
    integers[15], integers[16], reals[1] = 2, len(values), 1 / dt
    text = [
        kind,
        "*",
        "ABC",
        "2003 01 02",
        "*",
        f"station = A Station  component= {label}",
        *"*****",
    ]
    header = "\n".join(text) + "\n" + wrapped(integers, "10d", 8) + wrapped(reals, "15.7E", 5)
    data = wrapped(values, "11.4E", 8).replace("E+0", "E+").replace("E-0", "E-")
    return header + "|a comment\n|1 2 3\n" + data


def cosmos(values, dt, azimuth=90, quantity=1, stage=2):
    integers, reals = [-999] * 100, [-999.0] * 100
    integers[:3], integers[53] = (stage, quantity, 4), azimuth
    reals[33], reals[61] = 4 * dt, 1000 * dt
    return (
        "Corrected acceleration    (Format v01.20 with 13 text lines)\nStatn No: 1\n" + "text\n" * 11
        + " 100 Integer-header values follow on  10 lines, Format= (10I8)\n" + wrapped(integers, "8d", 10)
        + " 100 Real-header values follow on  17 lines, Format= (6F13.6)\n" + wrapped(reals, "13.6f", 6)
        + '   1 Comment line(s) follow, each starting with a "|":\n| none\n'
        + f"{len(values):8d} acceleration pts, approx 2 secs, units=cm/sec2(04), Format=(8F10.5)\n"
        + wrapped(values, "10.5f", 8) + "End-of-data for Chan 1\n"
    )  # fmt: skip


def geonet(values, dt, label="N10E"):
    count = len(values)
    text = ["Corrected accelerogram 20030102_030405_ABCD GNS Science", *["text"] * 8]
    text += [
        f"Number of points {count:5d}    Duration 2 sec",
        "text",
        "text",
        f"Component {label}",
        *["text"] * 3,
    ]
    integers, reals = [0] * 40, [0.0] * 60
    integers[33:36], reals[25] = [count] * 3, dt
    header = "\n".join(text) + "\n" + wrapped(integers, "8d", 10) + wrapped(reals, "8.4f", 10)
    return header + "".join(wrapped(values * factor, "8.2f", 10) for factor in (10, 1, 0.1))


def jma(values, dt):
    header = f"SITE CODE= 001東京,35.1,139.2\n SAMPLING RATE= {1 / dt:.0f}Hz \n"
    header += " UNIT  = gal(cm/s/s) \n NS,EW,UD\n"
    return header + "".join(f"{v:.3f},{v / 2:.3f},{v / 4:.3f}\n" for v in values)


def cwb(values, dt):
    header = (
        f"#StationCode: ABC001\n#RecordLength(sec): {len(values) * dt:.3f}\n#SampleRate(Hz): {1 / dt:.0f}\n"
        "#AmplitudeUnit:  gal. DCoffset(corr)\n#DataSequence: Time U(+); N(+); E(+)\n#Data: 4F10.3\n"
    )
    table = np.transpose([np.arange(len(values)) * dt, values, values / 2, values / 4])
    return header + wrapped(table.ravel(), "10.3f", 4)


WRITERS = {
    at2: "peer_at2",
    sac: "sac_steel",
    esm: "esm_asc",
    itaca: "itaca_legacy",
    knet: "knet",
    csmip: "csmip_v2",
    smc: "usgs_smc",
    cosmos: "cosmos",
    geonet: "geonet_v2a",
    jma: "text",
    cwb: "text",
}
