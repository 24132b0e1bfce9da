"""A plan for a GIS: a point for each row of the buy list."""

import json

from planner.analysis.plan_analysis import PlanAnalysis
from planner.outputs.buy_tables import buy_list


def plan_geojson(analysis: PlanAnalysis) -> bytes:
    table = buy_list(analysis.plan)
    features = [
        {"type": "Feature", "geometry": _point(row["lon"], row["lat"]), "properties": row}
        for row in table.astype(object).where(table.notna(), None).to_dict("records")
    ]
    collection = {"type": "FeatureCollection", "name": analysis.title, "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode()


def _point(lon: float | None, lat: float | None) -> dict[str, object] | None:
    return None if lat is None else {"type": "Point", "coordinates": [lon, lat]}
