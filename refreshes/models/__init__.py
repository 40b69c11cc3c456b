from refreshes.models.requests import Allocation, Build, NamedFile, Place, Request

__all__ = ["Allocation", "Build", "NamedFile", "Place", "Request"]
