"""Made-up TomTom Traffic Stats results."""

import json

WEEK = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"]
EAST = [[2.0, 48.0], [2.005, 48.0]]
LINES = {12500001234567: EAST, -12500001234567: EAST[::-1]}


def result(time_set, probes, slowest=21):
    speeds = {"averageSpeed": 30, "speedPercentiles": list(range(slowest, slowest + 19))}
    return {"timeSet": time_set, "dateRange": 1, "sampleSize": probes} | (speeds if probes else {})


def job(ranges, probes, days=("MONDAY",), form="geojson", unit="KILOMETERS", **dates):
    """Time sets are numbered from 2, backwards. The westward line has twice the probes."""
    ids = list(range(len(ranges) + 1, 1, -1))
    about = {
        "zoneId": "Europe/Brussels",
        "userPreference": {"distanceUnit": unit},
        "dateRanges": [{"@id": 1, "from": "2024-03-04", "to": "2024-03-17"} | dates],
        "timeSets": [
            {"@id": id_, "dayToTimeRanges": [{"dayOfWeek": d, "timeRanges": [span]} for d in days]}
            for id_, span in zip(ids, ranges, strict=True)
        ],
    }
    records = [
        {
            "segmentId": segment,
            "streetName": "Rue Haute",
            "distance": 373.0,
            "segmentTimeResults": [result(i, n * times) for i, n in zip(ids, probes, strict=True)],
        }
        for times, segment in enumerate(LINES, start=1)
    ]
    if form == "json":
        for record in records:
            record["shape"] = [
                {"latitude": y, "longitude": x} for x, y in LINES[record["segmentId"]]
            ]
        return json.dumps(about | {"network": {"segmentResults": records}})
    features = [{"type": "Feature", "geometry": None, "properties": about}]
    for record in records:
        line = {"type": "LineString", "coordinates": LINES[record["segmentId"]]}
        features.append({"type": "Feature", "geometry": line, "properties": record})
    return json.dumps({"type": "FeatureCollection", "features": features})
