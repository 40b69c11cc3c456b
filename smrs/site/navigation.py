NAVIGATION: list[dict[str, object]] = []
