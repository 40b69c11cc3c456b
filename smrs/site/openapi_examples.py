"""A body to start from for each route that takes JSON. The values are the demo's."""

from typing import Any

_DAY, _MPAN = "2026-06-15", "9900000000015"
_METER = {"serial_number": "26M0012345", "meter_type": "S2A", "asset_provider": "MAPA"}
_INSTRUCTIONS: dict[str, dict[str, Any]] = {
    "changes": {"from_date": _DAY, "meter_operator": "MOPB"},
    "related-points": {"action": "create", "add": ["9900000000024"]},
    "green-deal": {"green_deal_start_date": _DAY, "green_deal_end_date": "2036-06-14"},
    "meter-details": {"installed": [_METER | {"installation_date": _DAY}]},
    "asset-provider": {
        "asset_provider": "MAPB",
        "from_date": _DAY,
        "serial_numbers": [_METER["serial_number"]],
    },
    "dcc-flag": {"dcc_service_flag": "A", "from_date": _DAY, "supplier": "ALFA"},
}
BODIES: dict[str, Any] = {
    **{f"metering-points/{{mpan}}/{name}/": body for name, body in _INSTRUCTIONS.items()},
    **{f"batches/{name}/": [{"mpan": _MPAN} | body] for name, body in _INSTRUCTIONS.items()},
    "metering-points/{mpan}/disconnection/": {"from_date": _DAY},
    "metering-points/{mpan}/reconnection/": {"from_date": _DAY},
    "metering-points/{mpan}/migration/": {"from_date": _DAY, "market_segment": "S"},
    "metering-points/{mpan}/reverse-migration/": {"from_date": _DAY},
    "connections/": {
        "from_date": _DAY,
        "address_1": "1 MILL ROAD",
        "postcode": "ZZ1 1ZZ",
        "gsp_group": "_H",
        "llfc": "100",
    },
    "portfolio/reconcile/": [{"mpan": _MPAN, "profile_class": "01", "ssc": "0393"}],
    "requests/selective-refresh/": {"mpans": [_MPAN]},
    "requests/resend/": {"sequence_numbers": [1], "reason": "It never arrived."},
    "requests/full-refresh/": {"reason": "We have lost our database."},
    "requests/{id}/withdraw/": {"reason": "We have found the file."},
    "point-requests/": {
        "kind": "import",
        "address_1": "FLAT 2, THE OLD BARN",
        "postcode": "ZZ1 1ZZ",
        "reason": "The barn has been divided into flats.",
    },
    "point-requests/{id}/answer/": {"answer": "The meter is in the hall."},
    "point-requests/{id}/withdraw/": {"reason": "The customer has changed their mind."},
    "bulk-applications/": {"points": 50000, "first_day": "2027-03-01", "last_day": "2027-03-05"},
}
