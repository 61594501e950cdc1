"""The blueprint of every route, and how its faults are answered."""

from flask import Blueprint, Response, jsonify

from leaderdyn.core.errors import InputError, NotFoundError, disk_fault

api = Blueprint("api", __name__, url_prefix="/api")


@api.errorhandler(InputError)
def refuse(error: InputError) -> tuple[Response, int]:
    return jsonify(error=str(error)), 404 if isinstance(error, NotFoundError) else 400


@api.errorhandler(OSError)
def report_disk_fault(error: OSError) -> tuple[Response, int]:
    return jsonify(error=disk_fault(error)), 507
