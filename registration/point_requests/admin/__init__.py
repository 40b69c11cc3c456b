from registration.point_requests.admin import bulk, files, requests

__all__ = ["bulk", "files", "requests"]
